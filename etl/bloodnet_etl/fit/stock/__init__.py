"""A region with stock to one product's problem: its groups, shelves, demand and costs."""

from bloodnet_etl.fit.products import stock_products
from bloodnet_etl.fit.stock.product_fit import stock_as_of, stock_problem

__all__ = ["stock_as_of", "stock_problem", "stock_products"]
