"""One nightly run at a time. The system or the server holds the lock, so it ends with its process."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import sqlalchemy as sa
from filelock import FileLock, Timeout

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address
from bloodnet.store.connections import NO_TIMEOUTS, plain_engine
from bloodnet.store.failures import explained

WAIT_FOR_TURN_SECONDS = 3600
_SECONDS_BETWEEN_TRIES = 0.5
_SECONDS_BETWEEN_KEEP_ALIVES = 0.5
_NIGHTLY_LOCK = 0x626C6F6F6402

log = logging.getLogger("bloodnet.nightly")


@contextmanager
def nightly_lock(address: Address, on_wait: Callable[[], None]) -> Iterator[None]:
    """Hold the lock. If another run has it, call `on_wait` and wait; after an hour, raise a DatabaseError."""
    try_lock = _try_file_lock if address.file else _try_server_lock
    deadline = None
    while True:
        with try_lock(address) as locked:
            if locked:
                yield
                return
        if deadline is None:
            deadline = time.monotonic() + WAIT_FOR_TURN_SECONDS
            on_wait()
        if time.monotonic() > deadline:
            raise DatabaseError(
                f"Another nightly run on {address} is still going after "
                f"{WAIT_FOR_TURN_SECONDS // 60} minutes. Stop it, and run again."
            )
        time.sleep(_SECONDS_BETWEEN_TRIES)


@contextmanager
def _try_file_lock(address: Address) -> Iterator[bool]:
    file = f"{address.file}.nightly-lock"
    try:
        release = _lock_file(file)
    except (BlockingIOError, Timeout):
        release = None
    except OSError as error:
        remedy = "Delete it while no nightly runs." if os.path.lexists(file) else "Make its folder writable."
        raise DatabaseError(f"Cannot open the lock file {file}: {error.strerror}. {remedy}") from None
    try:
        yield release is not None
    finally:
        if release:
            release()


def _lock_file(file: str) -> Callable[[], None]:
    """Returns the function that releases the lock."""
    if sys.platform == "win32":
        lock = FileLock(file)
        lock.acquire(blocking=False)
        return lock.release
    import fcntl

    # The file stays, and the next night may run under another account. FileLock would need to write to it.
    with suppress(FileExistsError), open(file, "x") as created, suppress(PermissionError):  # noqa: PTH123
        os.fchmod(created.fileno(), 0o644)
    descriptor = os.open(file, os.O_RDWR if os.access(file, os.W_OK) else os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return lambda: os.close(descriptor)


@contextmanager
def _try_server_lock(address: Address) -> Iterator[bool]:
    """The lock belongs to a transaction that stays open. A session's lock would live on in a pooler."""
    with explained(address), plain_engine(address.url).connect() as connection:
        # At this level, an open transaction does not keep the server from clearing away old rows.
        connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; {NO_TIMEOUTS}")
        if not connection.scalar(sa.select(sa.func.pg_try_advisory_xact_lock(_NIGHTLY_LOCK))):
            yield False
            return
        done = threading.Event()
        keeper = threading.Thread(target=_keep_alive, args=(connection, done), daemon=True)
        keeper.start()
        try:
            yield True
        finally:
            done.set()
            keeper.join()


def _keep_alive(connection: sa.Connection, done: threading.Event) -> None:
    """Poolers and firewalls cut connections that stay silent, and that would free the lock."""
    try:
        while not done.wait(_SECONDS_BETWEEN_KEEP_ALIVES):
            connection.exec_driver_sql("SELECT 1")
        connection.rollback()
    except sa.exc.DBAPIError:
        log.warning(
            "The connection that held the nightly lock was cut. The plans stand, "
            "but a second nightly run that started meanwhile may have stored them again."
        )
