"""The tables of stock, from cells to the clean tables of a `Region`."""
