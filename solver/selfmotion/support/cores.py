"""This machine's cores, and sharing compiled work between two of them."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Only the kernels run side by side. With more threads, they wait for each other's Python.
_THREADS = 2
_BATCH = 8  # items for a thread at a time, since a hand-over costs a tenth of a millisecond


def core_count() -> int:
    """How many cores this process may use, given its affinity and its container's quota."""
    from loky import cpu_count

    return int(cpu_count())


def in_threads(
    work: Callable[[Item], Result], items: Sequence[Item]
) -> Generator[Result, None, None]:
    """`map`, on two cores if there are two. It works only a few batches ahead of its reader."""
    if len(items) <= _BATCH or core_count() < _THREADS:
        yield from map(work, items)
        return
    pool, ahead = ThreadPoolExecutor(_THREADS, "selfmotion"), deque[Future[list[Result]]]()
    try:
        for first in range(0, len(items), _BATCH):
            ahead.append(pool.submit(list, map(work, items[first : first + _BATCH])))
            if len(ahead) > 2 * _THREADS:
                yield from ahead.popleft().result()
        for batch in ahead:
            yield from batch.result()
    finally:
        pool.shutdown(cancel_futures=True)
