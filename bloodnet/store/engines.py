"""Connections to SQLite and PostgreSQL that give whole transactions, and one writer at a time."""

import sqlalchemy as sa

from bloodnet.store.access import Access
from bloodnet.store.address import Address
from bloodnet.store.postgresql import postgresql_engine
from bloodnet.store.sqlite import sqlite_engine


def make_engine(address: Address, access: Access) -> sa.Engine:
    """Writers take turns from the start of their transaction. That lets them number rows without gaps."""
    return sqlite_engine(address.file, access) if address.file else postgresql_engine(address.url, access)
