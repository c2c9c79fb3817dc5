"""This machine's cores, and sharing compiled work between two of them."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Only the kernels run side by side. With more threads, they wait for each other's Python.
_THREADS = 2
_AHEAD = 8


def core_count() -> int:
    """How many cores this process may use, given its affinity and its container's quota."""
    from loky import cpu_count

    return int(cpu_count())


def in_threads(
    work: Callable[[Item], Result], items: Sequence[Item]
) -> Generator[Result, None, None]:
    """`map`, on two cores if there are two. It works only a few items ahead of its reader."""
    if len(items) < 2 or core_count() < _THREADS:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(_THREADS, "selfmotion")
    try:
        ahead = deque(pool.submit(work, item) for item in items[:_AHEAD])
        for item in items[_AHEAD:]:
            yield ahead.popleft().result()
            ahead.append(pool.submit(work, item))
        yield from (future.result() for future in ahead)
    finally:
        pool.shutdown(cancel_futures=True)
