"""Gives a chain of files the section that a DataFrame stands for, as if the filing's own file had it."""

from collections.abc import Sequence

from ilfkit.config.source import Node


def with_claims_frame(chain: Sequence[Node]) -> list[Node]:
    """What was judged on the declared curves then lapses, as it does for claims in a file."""
    if chain[-1].get("claims"):
        return list(chain)
    *parents, own = _ending_in_own_file(chain)
    return [*parents, own.with_key("claims", own.at("claims"))]


def with_book_frame(chain: Sequence[Node]) -> list[Node]:
    """No inherited book can then lend these policies its owner or its date."""
    *parents, own = _ending_in_own_file(chain)
    book = own.at("book")
    if not isinstance(book.value, dict):  # which loading will report
        return list(chain)
    book = book.with_key("file", Node("DataFrame", own.source, ("book",)))
    return [*parents, own.with_key("book", book)]


def _ending_in_own_file(chain: Sequence[Node]) -> list[Node]:
    """The user's data are no part of a shipped filing, so they get an empty file that extends it."""
    last = chain[-1]
    if last.source.is_shipped:
        return [*chain, Node({}, last.source.extending(last.source))]
    return list(chain)
