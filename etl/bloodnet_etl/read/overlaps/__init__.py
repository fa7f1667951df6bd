"""Merges several exports and the stored history so that nothing counts twice. Start at `overlay`."""
