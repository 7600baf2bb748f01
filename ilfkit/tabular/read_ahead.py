"""Keeps other threads a little ahead of the reader, so that the steps of reading overlap in bounded memory."""

import collections
import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_DEPTH = 2


def mapped(function: Callable[[T], R], items: Iterable[T], threads: int = 2) -> Generator[R, None, None]:
    """The results in order."""
    with ThreadPoolExecutor(threads) as pool:
        coming: collections.deque[Future[R]] = collections.deque()
        for item in items:
            coming.append(pool.submit(function, item))
            if len(coming) > _DEPTH:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()


def ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """The items, made in another thread."""

    def next_item(_: int) -> T | None:
        return next(items, None)

    with contextlib.closing(mapped(next_item, itertools.count(), threads=1)) as made:
        for item in made:
            if item is None:
                return
            yield item
