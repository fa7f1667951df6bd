"""A dispatch for people: its figures, and the overview, page and workbook that show them."""
