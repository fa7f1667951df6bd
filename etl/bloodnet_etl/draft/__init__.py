"""A first region around an analyst's own export of demand."""
