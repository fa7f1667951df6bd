"""What a region is: its tables, columns and settings, and how one value is parsed. No files, no database."""
