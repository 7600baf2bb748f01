"""Keeps other threads a little ahead of the reader, so that the steps of reading overlap in bounded memory."""

import collections
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_DEPTH = 2


def ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """The items, made in another thread."""
    with ThreadPoolExecutor(1) as thread:
        coming = collections.deque(thread.submit(next, items, None) for _ in range(_DEPTH))
        while (item := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, items, None))
            yield item
