"""What holds for a connection to either kind of database."""

from typing import Literal

Access = Literal["read", "write", "migrate"]

WAIT_FOR_WRITER_SECONDS = 120

# Many programs have an alembic_version or a `runs`. A database with this table is bloodnet's.
IDENTIFYING_TABLE = "input_link_fits"
