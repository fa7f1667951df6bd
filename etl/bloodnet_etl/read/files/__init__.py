"""Text files, workbooks and DataFrames, each turned into the same grid of cells."""
