"""Several exports, and the stored history, to one history in which nothing counts twice."""
