"""Periods, demand and links: clean tables to a network."""
