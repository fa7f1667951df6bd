"""Reads text files, workbooks and DataFrames, each into the same `Grid` of cells."""
