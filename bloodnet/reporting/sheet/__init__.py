"""The morning's sheet: the orders of a dispatch, as the staff carry them out."""
