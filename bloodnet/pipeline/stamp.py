"""When, and with what, a record was made."""

import datetime as dt

from bloodnet.version import versions

__all__ = ["utc_now", "versions"]


def utc_now() -> str:
    return dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M:%S")
