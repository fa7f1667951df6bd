"""From a grid of cells to a typed and checked table."""
