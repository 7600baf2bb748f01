"""What `ilfkit check` says of a filing."""

from collections.abc import Iterator

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.tie_out import Tie, TieOut
from ilfkit.cli.terminal import columns, number
from ilfkit.text import counted, listing


def has_faults(review: FullReview) -> bool:
    is_inconsistent = any(table.inconsistent_limits for table in review.tables.values())
    return is_inconsistent or any(tied.failures for tied in review.tie_outs)


def check_lines(name: str, review: FullReview) -> Iterator[str]:
    for fault in _inconsistencies(review):
        yield f"{name}: {fault}"
    if not has_faults(review):
        yield f"{name}: valid, and every table is consistent."
    for tied in review.tie_outs:
        yield from _tie_out_lines(tied)


def _inconsistencies(review: FullReview) -> Iterator[str]:
    limits = review.filing.sections.limits
    for table in review.tables.values():
        if not table.inconsistent_limits:
            continue
        if table.flat_from == limits.basic.limit:
            yield f"table {table.key} is not consistent: no claim is large enough to raise its factors above 1."
            continue
        where = listing(f"{limit:,}" for limit in table.inconsistent_limits)
        why = "the factor falls there, or costs more per dollar than the step before"
        if limits.pairs:
            why += ", or a step in one limit is worth less than it is where the other is lower"
        yield f"table {table.key} is not consistent at {where}: {why}."


def _tie_out_lines(tied: TieOut) -> Iterator[str]:
    agree = len(tied.ties) - len(tied.differences)
    yield f"  {tied.file_name}: {agree:,} of {counted(len(tied.ties), 'printed figure')} tie out."

    explained: dict[tuple[str, str, str], list[Tie]] = {}
    for tie in tied.differences:
        if tie.reason is not None:
            explained.setdefault((tie.table, tie.figure, tie.reason), []).append(tie)
    for (table, figure, reason), ties in explained.items():
        largest = number(max(abs(tie.difference or 0) for tie in ties), ties[0].decimals)
        yield f"  {table} {figure} differs by up to {largest} at {counted(len(ties), 'limit')}, as explained: {reason}"

    if tied.failures:
        heads = ["Table", "Figure", "Limit", "Printed", "Computed", "Difference"]
        yield from (f"  {line}" for line in columns([heads, *map(_failure_row, tied.failures)], left=2))
        yield "  Correct the inputs. If you can account for a difference, add explained beside the figures."


def _failure_row(tie: Tie) -> list[str]:
    computed = "none" if tie.recomputed is None else number(tie.recomputed, tie.decimals)
    difference = "" if tie.difference is None else f"{tie.difference:+,.{tie.decimals}f}"
    return [tie.table, tie.figure, f"{tie.limit:,}", number(tie.published, tie.decimals), computed, difference]
