"""One nightly run at a time. The system or the server holds the lock, so it dies with its process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import sqlalchemy as sa
from filelock import FileLock, Timeout

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address
from bloodnet.store.engines import make_engine
from bloodnet.store.failures import error_code, explained

WAIT_FOR_TURN_SECONDS = 3600
_NIGHTLY_LOCK = 0x626C6F6F6402


@contextmanager
def nightly_lock(address: Address, on_wait: Callable[[], None]) -> Iterator[None]:
    turn = _file_turn if address.file else _server_turn
    with turn(address, on_wait):
        yield


@contextmanager
def _file_turn(address: Address, on_wait: Callable[[], None]) -> Iterator[None]:
    lock = FileLock(f"{address.file}.nightly-lock")
    try:
        try:
            lock.acquire(blocking=False)
        except Timeout:
            on_wait()
            lock.acquire(WAIT_FOR_TURN_SECONDS)
    except Timeout:
        raise _stuck(address) from None
    except OSError as error:
        raise DatabaseError(
            f"Cannot write beside {address}: {error.strerror}. Make its folder writable."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _server_turn(address: Address, on_wait: Callable[[], None]) -> Iterator[None]:
    with explained(address), make_engine(address, "read").connect() as connection:
        if not connection.scalar(sa.select(sa.func.pg_try_advisory_lock(_NIGHTLY_LOCK))):
            on_wait()
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{WAIT_FOR_TURN_SECONDS}s'")
            try:
                connection.execute(sa.select(sa.func.pg_advisory_lock(_NIGHTLY_LOCK)))
            except sa.exc.OperationalError as error:
                raise _stuck(address) if error_code(error.orig or error) == "55P03" else error from None
        # The lock belongs to the connection and outlasts the transaction.
        connection.rollback()
        yield


def _stuck(address: Address) -> DatabaseError:
    return DatabaseError(
        f"Another nightly run on {address} is still going after {WAIT_FOR_TURN_SECONDS // 60} minutes. "
        "Stop it, and run again."
    )
