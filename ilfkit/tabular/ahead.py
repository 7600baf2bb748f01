"""Keeps other threads a little ahead of the reader, so that the steps of reading overlap in bounded memory."""

import collections
import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_DEPTH = 2


def mapped(function: Callable[[T], R], items: Iterable[T], threads: int = 2) -> Generator[R, None, None]:
    """The results in order."""
    with ThreadPoolExecutor(threads) as pool:
        started = (pool.submit(function, item) for item in items)
        coming = collections.deque(itertools.islice(started, _DEPTH))
        while coming:
            coming.extend(itertools.islice(started, 1))
            yield coming.popleft().result()


def ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """The items, made in another thread."""
    with contextlib.closing(mapped(lambda _: next(items, None), itertools.count(), threads=1)) as made:
        while (item := next(made)) is not None:
            yield item
