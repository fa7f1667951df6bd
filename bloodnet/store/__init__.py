"""The database: regions, runs and studies. All the SQL is here."""
