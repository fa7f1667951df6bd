"""Work through many scenarios, here or in a pool, so that one that fails loses no others."""

import math
import pickle
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, TypeVar

from bloodnet.analysis.workers import Pool
from bloodnet.errors import BloodnetError, reason_for
from bloodnet.progress import announce

Item = TypeVar("Item")
Summary = dict[str, Any]

_LARGEST_BATCH = 64
_BATCHES_A_WORKER = 4


def summarize_each(
    step: str, work: Callable[[Item], Summary], items: Sequence[Item], pool: Pool | None
) -> list[Summary]:
    """`work` of each item, in order, with a `status` and, where that is failed, a `reason`.

    `work` carries the network. It is pickled once and sent once a batch, and must not depend on what it did
    before, so that the results are the same however the items are shared out.

    Raises a BloodnetError if the pool fails before any item is done. After that, what is done is kept.
    """
    if pool is None:
        summaries: list[Summary] = []
        for item in items:
            announce(step, len(summaries), len(items))
            summaries.append(_attempt(work, item))
        return summaries
    return _Batches(step, pickle.dumps(work), items, pool).run()


def _attempt(work: Callable[[Item], Summary], item: Item) -> Summary:
    try:
        return {"status": "optimal", "reason": None, **work(item)}
    except Exception as error:
        return _failed(" ".join(reason_for(error).splitlines()))


def _failed(reason: str) -> Summary:
    return {"status": "failed", "reason": reason}


def _do_batch(pickled_work: bytes, items: list[Any]) -> list[Summary]:
    work = pickle.loads(pickled_work)
    return [_attempt(work, item) for item in items]


class _Batches:
    """The items of one study, as they are shared out among a pool's workers."""

    def __init__(self, step: str, pickled_work: bytes, items: Sequence[Any], pool: Pool) -> None:
        self.step, self.pickled_work, self.items, self.pool = step, pickled_work, items, pool
        self.done: dict[int, Summary] = {}
        self.trouble = ""

    def run(self) -> list[Summary]:
        width = self.pool.width
        size = min(_LARGEST_BATCH, max(1, math.ceil(len(self.items) / (_BATCHES_A_WORKER * width))))
        try:
            # A dead worker's items are tried again, and at last one by one, in case one of them killed it.
            for batch_size, at_once in ((size, 2 * width), (size, 2 * width), (1, 1)):
                self._round(batch_size, at_once)
        except BloodnetError as error:
            if not self.done:
                raise BloodnetError(f"Nothing was solved: {error}. See docs/operations.md.") from None
            self.trouble = str(error)
        lost = _failed(f"Not solved: {self.trouble}.")
        return [self.done.get(position, lost) for position in range(len(self.items))]

    def _round(self, size: int, at_once: int) -> None:
        left = [position for position in range(len(self.items)) if position not in self.done]
        waiting = deque(left[start : start + size] for start in range(0, len(left), size))
        running: dict[Future[list[Summary]], list[int]] = {}
        while waiting or running:
            announce(self.step, len(self.done), len(self.items))
            while waiting and len(running) < at_once:
                batch = waiting.popleft()
                running[self.pool.submit(_do_batch, self.pickled_work, [self.items[p] for p in batch])] = (
                    batch
                )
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
            self.trouble = "its worker died"
        except Exception as error:
            self.trouble = f"its worker failed ({' '.join(reason_for(error).split())})"
