"""A pool of workers on a Dask cluster, which somebody else may have installed and secured."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from bloodnet.errors import BloodnetError, InputError
from bloodnet.version import software_versions

WAIT_FOR_CLUSTER_SECONDS = 15
WAIT_FOR_WORKERS_SECONDS = 60
_GUIDE = "See docs/operations.md."

log = logging.getLogger("bloodnet.cluster")


class ClusterPool:
    def __init__(self, scheduler: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. In bloodnet's folder, run: pip install '.[cluster]'"
            ) from None
        self._dask: Any = distributed
        with _connection_explained(scheduler):
            _check_is_scheduler(self._dask, scheduler)
            self._client = self._dask.Client(
                scheduler, timeout=WAIT_FOR_CLUSTER_SECONDS, set_as_default=False
            )
            self.width = max(1, self._threads())
        self._executor: Executor = self._client.get_executor(pure=False)
        self._last_had_workers = time.monotonic()
        self._versions = software_versions()
        self._warned_of: set[str] = set()

    def submit(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        self._check_connection()
        # Workers may join at any time, so each task first asks its worker for its versions.
        task = (_Call(_checked_versions, (self._versions["bloodnet"],)), _Call(work, arguments))
        return self._executor.submit(pickle.loads, pickle.dumps(task))

    def result(self, future: Future[Any]) -> Any:
        try:
            their_versions, result = future.result()
        except self._dask.KilledWorker:
            raise BrokenExecutor from None
        except (ImportError, AttributeError) as error:
            raise _version_error(str(error)) from None
        for name, ours in self._versions.items():
            if name != "python" and their_versions.get(name) != ours and name not in self._warned_of:
                self._warned_of.add(name)
                log.warning(
                    "A worker has %s %s, and this machine has %s. The last digits of its results may differ, "
                    "and the study records this machine's versions.",
                    *(name, their_versions.get(name), ours),
                )
        return result

    def check(self) -> None:
        self._check_connection()
        try:
            has_workers = self._threads() > 0
        except OSError:
            has_workers = False
        if has_workers:
            self._last_had_workers = time.monotonic()
        elif time.monotonic() - self._last_had_workers > WAIT_FOR_WORKERS_SECONDS:
            raise BloodnetError(f"the Dask cluster had no worker for {WAIT_FOR_WORKERS_SECONDS} seconds")

    def close(self) -> None:
        # Closing times out if the scheduler has stopped answering.
        with suppress(TimeoutError):
            self._client.close(timeout=WAIT_FOR_CLUSTER_SECONDS)

    def _threads(self) -> int:
        client = self._client
        by_worker = client.sync(client.scheduler.ncores, callback_timeout=WAIT_FOR_CLUSTER_SECONDS)
        return int(sum(by_worker.values()))

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise BloodnetError("the connection to the Dask scheduler was lost")


@dataclass
class _Call:
    """Unpickling this calls the function.

    Dask's scheduler unpickles every task that it passes on. A task that is only `pickle.loads` and some bytes
    leaves that to the worker, so the scheduler needs no bloodnet.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


def _checked_versions(wanted: str) -> dict[str, str]:
    """Runs on a worker. Returns its packages' versions, or raises if its bloodnet is not `wanted`."""
    found = software_versions()
    if found["bloodnet"] != wanted:
        raise _version_error(f"one has {found['bloodnet']}, and this machine has {wanted}")
    return found


def _version_error(detail: str) -> BloodnetError:
    return BloodnetError(f"the workers need the same bloodnet as this machine ({detail})")


def _check_is_scheduler(dask: Any, address: str) -> None:
    """Ask what is at the address. Dask's timeout skips the handshake, so it hangs on a wrong port."""

    async def identity() -> Any:
        async with dask.rpc(address, connection_args=dask.Security().get_connection_args("client")) as server:
            return await server.identity()

    # On a thread of its own, because a notebook already runs an event loop on this one.
    runner = dask.utils.LoopRunner()
    runner.start()
    try:
        kind = runner.run_sync(identity, callback_timeout=WAIT_FOR_CLUSTER_SECONDS)["type"]
    finally:
        runner.stop()
    if kind in ("Worker", "Nanny"):
        raise InputError(f"{address} is a Dask worker. Give --scheduler the scheduler's address.")


@contextmanager
def _connection_explained(address: str) -> Iterator[None]:
    try:
        yield
    except BloodnetError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split()).rstrip(".")[:200]
        if isinstance(error, ValueError):
            raise InputError(f'--scheduler "{address}": {reason}. Write it as tcp://HOST:PORT.') from None
        if isinstance(error, ImportError):
            raise BloodnetError(
                f"The Dask scheduler at {address} cannot be used: {reason}. {_GUIDE}"
            ) from None
        if address.startswith("tls://") or "encryption" in reason:
            raise BloodnetError(
                f"No secure connection to a Dask scheduler at {address}: {reason}. Check that it is running, "
                f"that the address starts with tls://, and the certificates in Dask's settings. {_GUIDE}"
            ) from None
        raise BloodnetError(
            f"No Dask scheduler answers at {address}. Check that it is running, that this is its own port "
            "(usually 8786) and not its dashboard's, and whether it needs tls://."
        ) from None
