"""Holds a filing's figures against the published ones that its files declare."""

import typing
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

import attrs

from ilfkit.config.printed import Figure, Printed
from ilfkit.config.source import Node
from ilfkit.filing.model import Filing, PrintedFigures
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import NOISE_DECIMALS, rounded
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.indicated import indicated
from ilfkit.pricing.review import Review
from ilfkit.text import counted, listing

FIGURES: tuple[Figure, ...] = typing.get_args(Figure)
FACTORS = ("indicated", "selected")
#: A factor printed as 1.80 is read as 1.8, so its own digits can't show that it had fewer decimals than this.
_FEWEST_FACTOR_DECIMALS = 2
_MOST_FURTHER_DECIMALS = 2
_NOISE = 10.0**-NOISE_DECIMALS


@attrs.frozen(repr=False, kw_only=True)
class Tie:
    """One published figure beside ours."""

    table: str
    figure: Figure
    limit: Cover
    published: float
    #: None if the filing has no such figure.
    recomputed: float | None
    #: Those to which they are compared.
    decimals: int
    agrees: bool
    #: The declared reason for a difference, if it accounts for one this large.
    reason: str | None

    @property
    def difference(self) -> float | None:
        return None if self.recomputed is None else rounded(self.recomputed - self.published, self.decimals)

    @property
    def fails(self) -> bool:
        return not self.agrees and self.reason is None


@attrs.frozen(repr=False, eq=False)
class TieOut:
    """One file's published figures."""

    file_name: str
    #: That file as a filing by itself, or else the first filing that extends it.
    review: Review
    ties: tuple[Tie, ...]

    @property
    def differences(self) -> list[Tie]:
        return [tie for tie in self.ties if not tie.agrees]

    @property
    def failures(self) -> list[Tie]:
        return [tie for tie in self.ties if tie.fails]


def tie_out(review: Review, figures: PrintedFigures, review_filing: Callable[[Filing], Review]) -> TieOut:
    published_for = _review_of(figures, review_filing) or review
    ties: list[Tie] = []
    for key, printed in figures.read().items():
        place = Node({}, figures.source, ("tables", key, "printed"))
        ties += _table_ties(published_for, published_for.tables[key], printed, place)
    return TieOut(figures.source.path.name, published_for, tuple(ties))


def _review_of(figures: PrintedFigures, review_filing: Callable[[Filing], Review]) -> Review | None:
    for filing in figures.published_for:
        try:
            return review_filing(filing())
        except InputError:  # a fragment, which only a later file completes
            continue
    return None


def _table_ties(review: Review, table: PricedTable, printed: Printed, node: Node) -> Iterator[Tie]:
    sections = review.filing.sections
    columns: dict[Figure, Mapping[Cover, float]] = {figure: getattr(printed, figure) for figure in FIGURES}
    for figure, column in columns.items():
        if sections.limits.differ_in_kind(column):
            remedy = "Write its limits as the filing's are: all pairs, or all single limits."
            raise InputError(node.at(figure).problem("has limits of another kind than the filing", remedy))
    limits = sorted({sections.limits.basic, *(limit for column in columns.values() for limit in column)})
    # A bureau may compute each column from the printed ones before it, as we do, or round only to print.
    as_printed = _our_figures(review, table, limits, sections.rounding.costs)
    unrounded = _our_figures(review, table, limits, None)

    for figure, column in columns.items():
        decimals = _decimals(review, figure, column.values())
        is_finer = figure not in FACTORS and decimals > sections.rounding.costs
        calculations = [unrounded] if is_finer else [as_printed, unrounded]
        explanation = printed.explained.get(figure)
        for limit, published in column.items():
            published = rounded(published, decimals)
            ours = [rounded(by[figure, limit], decimals) for by in calculations if (figure, limit) in by]
            is_within_error = _is_within_error(limit, unrounded.get((figure, limit)), published, decimals)
            is_explained = explanation and ours and abs(ours[0] - published) <= explanation.up_to + _NOISE
            yield Tie(
                table=table.key,
                figure=figure,
                limit=limit,
                published=published,
                recomputed=ours[0] if ours else None,
                decimals=decimals,
                agrees=published in ours or is_within_error,
                reason=explanation.reason if explanation and is_explained else None,
            )


def _is_within_error(limit: Cover, ours: float | None, published: float, decimals: int) -> bool:
    """A pair's costs are computed only to a tolerance, within which they may round either way."""
    if not limit.aggregate or ours is None:
        return False
    from ilfkit.pricing.compound import TOLERANCE  # a filing of single limits needn't load it

    return rounded(ours * (1 - TOLERANCE), decimals) <= published <= rounded(ours * (1 + TOLERANCE), decimals)


def _our_figures(
    review: Review, table: PricedTable, limits: Sequence[Cover], decimals: int | None
) -> dict[tuple[str, Cover], float]:
    figures = {("selected", limit): table.rows[limit].selected for limit in review.filing.sections.limits.filed}
    if table.filed.is_only_factors:
        return figures
    costs, factors, _ = indicated(table.inputs, limits, decimals)
    columns = {**costs._asdict(), "indicated": factors}
    for figure, column in columns.items():
        figures |= {(figure, limit): float(value) for limit, value in zip(limits, column, strict=True)}
    return figures


def _decimals(review: Review, figure: Figure, published: Collection[float]) -> int:
    """Those that the published column shows. The filing's, for a workbook's column that was never rounded."""
    rounding = review.filing.sections.rounding
    own = rounding.factors if figure in FACTORS else rounding.costs
    fewest = min(own, _FEWEST_FACTOR_DECIMALS) if figure in FACTORS else 0
    for decimals in range(fewest, own + _MOST_FURTHER_DECIMALS + 1):
        if all(rounded(value, decimals) == value for value in published):
            return decimals
    return own


def tie_out_findings(tie_outs: Sequence[TieOut]) -> Iterator[Finding]:
    failures = [tie for tied in tie_outs for tie in tied.failures]
    tables = tuple(dict.fromkeys(tie.table for tie in failures))
    if failures:
        text = (
            f"The recomputation differs from {counted(len(failures), 'published figure')}, "
            f"in {'tables' if len(tables) > 1 else 'table'} {listing(tables)}."
        )
        advice = "`ilfkit check` lists the differences."
        yield Finding("published_figures_differ", text, advice=advice, gravity="grave", tables=tables)
