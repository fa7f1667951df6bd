"""The tables as the code uses them. The revisions in alembic/ create them; a test holds the two equal."""

from bloodnet.store.schema import dispatches, inputs, regions, runs, studies
from bloodnet.store.schema.base import metadata

__all__ = ["dispatches", "inputs", "metadata", "regions", "runs", "studies"]
