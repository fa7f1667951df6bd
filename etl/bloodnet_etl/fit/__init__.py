"""Fits a region's tables into a model: `network.fit_network` for a plan, `stock` for a dispatch."""
