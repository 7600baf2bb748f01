"""The policies of a book, once they are read. This module needs no polars, which is slow to import."""

from collections.abc import Callable, Mapping

import attrs

from ilfkit.claims.counts import InputFile
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Policies:
    """The rows of the book that are used."""

    #: Numbered from 0.
    policyholder: Indices
    #: A position among the filing's tables.
    table: Indices
    limit: Array
    #: The second limit, in a filing of pairs. Otherwise 0.
    aggregate: Array
    premium: Array
    #: A row's file and line.
    place: Callable[[int], tuple[str, int]]
    #: Without policy numbers, each row is a policyholder.
    has_numbers: bool
    rows_read: int
    left_out: Mapping[str, int]
    files: tuple[InputFile, ...]
    findings: tuple[Finding, ...] = ()
