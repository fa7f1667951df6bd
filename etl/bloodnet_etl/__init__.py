"""Analysts' files to clean tables, and clean tables to a fitted network. No database, no solver."""
