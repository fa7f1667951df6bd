"""Run a study's cases in this process, on this machine's cores, or on a Dask cluster.

A case that fails gives a failed row, and the others go on.
"""

import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from bloodnet.analysis.cluster import ClusterPool
from bloodnet.errors import BloodnetError, InputError, reason_for
from bloodnet.progress import announce

Item = TypeVar("Item")
Summary = dict[str, Any]  # one case's row of results

_MOST_WORKERS = 256
_MOST_WORKERS_ON_WINDOWS = 61  # Python's limit there
_LARGEST_BATCH = 64
_BATCHES_PER_WORKER = 4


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
    if not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"--workers must be from 1 to {_MOST_WORKERS}, not {workers}.")
    if scheduler and workers > 1:
        raise InputError("--workers is for this machine and --scheduler for a cluster. Give one of them.")
    pool = ClusterPool(scheduler) if scheduler else LocalPool(workers) if workers > 1 else None
    try:
        yield pool
    finally:
        if pool:
            pool.close()


def summarize_each(
    step: str, work: Callable[[Item], Summary], items: Sequence[Item], pool: Pool | None
) -> list[Summary]:
    """`work(item)` for each item, in order, with a `status` and, if that is failed, a `reason`.

    `step` labels the progress bar. `work` holds the large data, such as the network: it is pickled once, and
    sent once a batch. It must keep no state between items, so that results do not depend on the batches.

    Raises a BloodnetError if the pool fails before any item is done. After that, finished items are kept.
    """
    if pool is None:
        summaries: list[Summary] = []
        for item in items:
            announce(step, len(summaries), len(items))
            summaries.append(_summary_or_failure(work, item))
        return summaries
    return _Batches(step, pickle.dumps(work), items, pool).run()


def _summary_or_failure(work: Callable[[Item], Summary], item: Item) -> Summary:
    try:
        return {"status": "optimal", "reason": None, **work(item)}
    except Exception as error:
        return _failed(" ".join(reason_for(error).splitlines()))


def _failed(reason: str) -> Summary:
    return {"status": "failed", "reason": reason}


def _do_batch(pickled_work: bytes, items: list[Any]) -> list[Summary]:
    work = pickle.loads(pickled_work)
    return [_summary_or_failure(work, item) for item in items]


class _Batches:
    """Sends items to a pool in batches, and retries those whose worker died."""

    def __init__(self, step: str, pickled_work: bytes, items: Sequence[Any], pool: Pool) -> None:
        self.step, self.pickled_work, self.items, self.pool = step, pickled_work, items, pool
        self.done: dict[int, Summary] = {}
        self.failure = ""

    def run(self) -> list[Summary]:
        width = self.pool.width
        size = min(_LARGEST_BATCH, max(1, math.ceil(len(self.items) / (_BATCHES_PER_WORKER * width))))
        try:
            # The last try sends items singly, so that one that kills its worker fails alone.
            for batch_size, at_once in ((size, 2 * width), (size, 2 * width), (1, 1)):
                self._run_pending(batch_size, at_once)
        except BloodnetError as error:
            if not self.done:
                raise BloodnetError(f"Nothing was solved: {error}. See docs/operations.md.") from None
            self.failure = str(error)
        lost = _failed(f"Not solved: {self.failure}.")
        return [self.done.get(position, lost) for position in range(len(self.items))]

    def _run_pending(self, size: int, at_once: int) -> None:
        pending = [position for position in range(len(self.items)) if position not in self.done]
        waiting = deque(pending[start : start + size] for start in range(0, len(pending), size))
        running: dict[Future[list[Summary]], list[int]] = {}
        while waiting or running:
            announce(self.step, len(self.done), len(self.items))
            while waiting and len(running) < at_once:
                batch = waiting.popleft()
                items = [self.items[position] for position in batch]
                running[self.pool.submit(_do_batch, self.pickled_work, items)] = batch
            finished = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            if not finished:
                self.pool.check()
            for future in finished:
                self._collect(future, running.pop(future))

    def _collect(self, future: Future[list[Summary]], batch: list[int]) -> None:
        try:
            self.done |= zip(batch, self.pool.result(future), strict=True)
        except BloodnetError:
            raise
        except BrokenExecutor:
            self.failure = "its worker died"
        except Exception as error:
            self.failure = f"its worker failed ({' '.join(reason_for(error).split())})"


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
        # Forking is unsafe, since the caller has threads, such as the progress bar's.
        return ProcessPoolExecutor(self.width, multiprocessing.get_context("spawn"), _initialize_worker)

    def submit(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with _sigint_blocked():
            try:
                return self._executor.submit(work, *arguments)
            except BrokenExecutor:
                # One dead worker breaks the whole executor.
                self._executor = self._start()
                return self._executor.submit(work, *arguments)

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def check(self) -> None:
        """Nothing to check: a dead worker fails its futures at once."""

    def close(self) -> None:
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.kill()
        self._executor.shutdown()


@contextmanager
def _sigint_blocked() -> Iterator[None]:
    """Workers inherit the mask, so a Ctrl-C while they start up reaches the parent alone."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _initialize_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
