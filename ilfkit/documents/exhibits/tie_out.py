"""The exhibit that holds the recomputation against the published figures."""

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.tie_out import Tie, TieOut
from ilfkit.documents.exhibits.cells import GridRow, computed_cell, row_label
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import FIGURE_NAMES
from ilfkit.plugin_api.exhibits import Exhibit, Grid
from ilfkit.pricing.compound import TOLERANCE
from ilfkit.text import listing

_COUNT_HEADS = ["Table", "Published figures", "Agree", "Differ"]
_DIFFERENCE_HEADS = ["Table", "Figure", "Limit", "Published", "Recomputed", "Difference"]


def tie_out_exhibit(review: FullReview) -> Exhibit | None:
    ties = [tie for tied in review.tie_outs for tie in tied.ties]
    if not ties:
        return None
    grids = [Grid(_COUNT_HEADS, _count_rows(review, ties), totals=1)]
    differences = [tie for tie in ties if not tie.agrees]
    if differences:
        grids.append(
            Grid(_DIFFERENCE_HEADS, [_difference_row(review, tie) for tie in differences], title="Differences")
        )

    notes = [
        "A figure agrees if the two are the same at the decimals to which it was published, "
        "whether the recomputation rounds each column as it goes or only at the end."
    ]
    if any(tie.limit.aggregate for tie in ties):
        notes.append(f"A pair's figure is also allowed the {TOLERANCE:.3%} to which it is computed.")
    if any(_is_overridden(tied, tie) for tied in review.tie_outs for tie in tied.ties):
        notes.append("A selected factor that is set by judgment is compared as it was set, and not recomputed.")
    if any(_is_of_other_figures(review, tied) for tied in review.tie_outs):
        notes.append(
            "This tests the filing that the figures were published for, as recomputed from its own inputs. "
            "The changes that this filing makes to it are left out."
        )
    if any(tie.recomputed is None for tie in differences):
        notes.append("Where nothing is recomputed, the filing has no such figure.")
    return Exhibit("Agreement with published figures", grids, notes=[*notes, *_reasons(review, differences)])


def _reasons(review: FullReview, differences: list[Tie]) -> list[str]:
    """The unexplained differences come first, in one sentence, so that no reason can be taken for theirs."""
    unexplained = []
    explained = []
    for tie in differences:
        table = review.tables[tie.table].short_name
        figure = FIGURE_NAMES[tie.figure]
        if tie.reason:
            explained.append(f"{table}, {figure}: {tie.reason}")
        else:
            unexplained.append(f"the {figure} of {table}")
    notes = list(dict.fromkeys(explained))
    if unexplained:
        notes.insert(0, f"The filing does not explain a difference in {listing(dict.fromkeys(unexplained), 'or')}.")
    return notes


def _count_rows(review: FullReview, ties: list[Tie]) -> list[GridRow]:
    groups = [(table.short_name, [tie for tie in ties if tie.table == key]) for key, table in review.tables.items()]
    rows: list[GridRow] = []
    for name, group in [*groups, ("Total", ties)]:
        agree = sum(tie.agrees for tie in group)
        rows.append([name, computed_cell(len(group)), computed_cell(agree), computed_cell(len(group) - agree)])
    return rows


def _difference_row(review: FullReview, tie: Tie) -> GridRow:
    number_format = decimals_format(tie.decimals)
    name = FIGURE_NAMES[tie.figure]
    return [
        review.tables[tie.table].short_name,
        name[0].upper() + name[1:],
        row_label(tie.limit),
        computed_cell(tie.published, number_format),
        computed_cell(tie.recomputed, number_format),
        computed_cell(tie.difference, "+" + number_format),
    ]


def _is_overridden(tied: TieOut, tie: Tie) -> bool:
    overrides = tied.review.tables[tie.table].overrides
    return tie.figure == "selected" and any(override.limit == tie.limit for override in overrides)


def _is_of_other_figures(review: FullReview, tied: TieOut) -> bool:
    """Whether any figure that was tied out isn't this filing's own figure too."""
    for tie in tied.ties:
        theirs = tied.review.tables[tie.table].rows.get(tie.limit)
        ours = review.tables[tie.table].rows.get(tie.limit)
        if theirs and ours and getattr(theirs, tie.figure) != getattr(ours, tie.figure):
            return True
    return tied.review.filing.sections.limits.basic != review.filing.sections.limits.basic
