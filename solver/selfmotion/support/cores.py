"""This machine's cores, and sharing compiled work between two of them."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Only the kernels run side by side. With more threads, they wait for each other's Python.
_THREADS = 2
_BATCH = 16  # items for a thread at a time, since a hand-over costs a tenth of a millisecond


def core_count() -> int:
    """How many cores this process may use, given its affinity and its container's quota."""
    from loky import cpu_count

    return int(cpu_count())


def in_threads(
    work: Callable[[Sequence[Item]], Iterator[Result]], items: Sequence[Item]
) -> Generator[Result, None, None]:
    """What `work` yields for each batch of items in turn, on two cores if there are two.

    It works only a few batches ahead of its reader. The batches are the same on any machine.
    """
    batches = (work(items[first : first + _BATCH]) for first in range(0, len(items), _BATCH))
    if len(items) <= _BATCH or core_count() < _THREADS:
        yield from chain.from_iterable(batches)
        return
    pool, ahead = ThreadPoolExecutor(_THREADS, "selfmotion"), deque[Future[list[Result]]]()
    try:
        for batch in batches:
            ahead.append(pool.submit(list, batch))
            if len(ahead) > 2 * _THREADS:
                yield from ahead.popleft().result()
        for future in ahead:
            yield from future.result()
    finally:
        pool.shutdown(cancel_futures=True)
