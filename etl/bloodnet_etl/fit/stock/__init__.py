"""Fits a region with stock into one product's dispatch problem. Start at `product_fit.stock_problem`."""

from bloodnet_etl.fit.products import stock_products
from bloodnet_etl.fit.stock.product_fit import stock_problem
from bloodnet_etl.fit.stock.supply import stock_as_of

__all__ = ["stock_as_of", "stock_problem", "stock_products"]
