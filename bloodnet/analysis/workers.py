"""Where scenarios are solved, when not in this process: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from bloodnet.analysis.cluster import ClusterPool
from bloodnet.errors import BloodnetError, InputError

MOST_WORKERS = 256
_MOST_WORKERS_ON_WINDOWS = 61  # Python's limit there


class Pool(Protocol):
    width: int  # how many tasks it works on at once

    def submit(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]: ...

    def result(self, future: Future[Any]) -> Any:
        """What a finished task returned. Raises BrokenExecutor if its worker died."""

    def check(self) -> None:
        """Raise a BloodnetError if waiting any longer is hopeless."""

    def close(self) -> None: ...


@contextmanager
def open_pool(workers: int, scheduler: str | None) -> Iterator[Pool | None]:
    """Yields None where the work is to be done in this process."""
    if not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"--workers must be from 1 to {MOST_WORKERS}, not {workers}.")
    if scheduler and workers > 1:
        raise InputError("--workers is for this machine and --scheduler for a cluster. Give one of them.")
    pool = ClusterPool(scheduler) if scheduler else LocalPool(workers) if workers > 1 else None
    try:
        yield pool
    finally:
        if pool:
            pool.close()


class LocalPool:
    def __init__(self, workers: int) -> None:
        self.width = min(workers, _MOST_WORKERS_ON_WINDOWS) if sys.platform == "win32" else workers
        self._others = set(multiprocessing.active_children())
        self._executor = self._start()
        if self.submit(os.getpid).exception():
            raise BloodnetError(
                'The workers did not start. In a script, call bloodnet under `if __name__ == "__main__":`.'
            )

    def _start(self) -> Executor:
        # Not forked: the caller has threads, for its progress bar among others.
        return ProcessPoolExecutor(self.width, multiprocessing.get_context("spawn"), _end_with_the_parent)

    def submit(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with _interrupts_held():
            try:
                return self._executor.submit(work, *arguments)
            except BrokenExecutor:
                # One dead worker breaks the whole executor.
                self._executor = self._start()
                return self._executor.submit(work, *arguments)

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def check(self) -> None:
        """A dead worker fails its futures, so there is never a wait in vain."""

    def close(self) -> None:
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.kill()
        self._executor.shutdown()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers inherit the mask, so a Ctrl-C while they start up reaches the parent alone."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _end_with_the_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
