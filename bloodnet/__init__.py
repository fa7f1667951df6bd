"""Plan how much blood to collect and how to route it to hospitals, at least cost and risk.

`__all__` is the public interface; see docs/commands-and-python.md. Each is imported when first
used, because pandas, SQLAlchemy and scipy take seconds that `bloodnet --help` should not pay.
"""

import lazy_loader

# The names are listed once, in __init__.pyi, where type checkers read them too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
