"""Files, cells, layouts and headers: anything to clean tables."""
