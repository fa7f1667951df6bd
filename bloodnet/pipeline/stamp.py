"""When, and with what, a record was made."""

import datetime as dt
import platform
from importlib.metadata import version

from bloodnet.version import __version__


def utc_now() -> str:
    return dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M:%S")


def versions() -> dict[str, str]:
    """Of all that could move a number."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "piqp", "qdldl")}
    return {"bloodnet": __version__, "python": platform.python_version(), **libraries}
