"""Tells a finding once for all the tables that have it."""

from collections.abc import Iterable, Mapping

import attrs

from ilfkit.filing.table import FiledTable
from ilfkit.plugin_api.findings import GRAVITIES, Finding
from ilfkit.text import listing

#: Where the text of a FindingWithFigure takes its figure.
FIGURE = "<figure>"


@attrs.frozen(repr=False)
class FindingWithFigure(Finding):
    """A finding about one table. Those that differ only in their figure have one cause, and are equal."""

    figure: str = attrs.field(eq=False)


def of_table(key: str, findings: Iterable[Finding]) -> list[Finding]:
    return [attrs.evolve(finding, tables=(key,)) for finding in findings]


def joined(findings: Iterable[Finding], tables: Mapping[str, FiledTable]) -> list[Finding]:
    """Takes findings about one table each. Returns one for each cause, which names its tables, the gravest first."""
    by_cause: dict[Finding, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: GRAVITIES.index(finding.gravity)):
        by_cause.setdefault(attrs.evolve(finding, tables=()), []).append(finding)
    return [
        Finding(
            cause.code,
            _text_with_names(group, tables),
            advice=cause.advice,
            gravity=cause.gravity,
            tables=tuple(dict.fromkeys(finding.tables[0] for finding in group)),
            disclosed=cause.disclosed,
        )
        for cause, group in by_cause.items()
    ]


def _text_with_names(group: list[Finding], tables: Mapping[str, FiledTable]) -> str:
    """Names are joined with commas alone, since one may hold an "and"."""
    text = group[0].text
    names_by_figure: dict[str, list[str]] = {}
    for finding in group:
        table = tables[finding.tables[0]]
        figure = finding.figure if isinstance(finding, FindingWithFigure) else FIGURE
        names_by_figure.setdefault(figure, []).append(table.name if len(group) == 1 else table.short_name)
    if len(names_by_figure) == 1:
        [(figure, names)] = names_by_figure.items()
        return f"{', '.join(names)}: {text.replace(FIGURE, figure)}"
    figures = listing(f"{figure} ({', '.join(names)})" for figure, names in names_by_figure.items())
    return text[0].upper() + text[1:].replace(FIGURE, figures)
