"""A stored run as one HTML page."""
