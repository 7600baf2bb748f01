"""A warning about one table, and how those of several tables are joined and ordered."""

import enum
from collections.abc import Iterable

import attrs

from ilfkit.text import listing

#: Where a finding takes its figure.
FIGURE = "<figure>"


class Gravity(enum.IntEnum):
    #: The factors are probably wrong, or can't be filed.
    GRAVE = 0
    #: A model doesn't suit the data.
    DOUBTFUL = 1
    #: The factors rest on little, or on a choice that nobody made.
    NOTABLE = 2


@attrs.frozen
class Caution:
    gravity: Gravity
    #: One sentence, which documents print, and then any advice.
    text: str
    #: What stands for FIGURE in the text. Cautions that differ only in this have one cause.
    figure: str = attrs.field(default="", eq=False)
    name: str = attrs.field(default="", kw_only=True)
    short_name: str = attrs.field(default="", kw_only=True)


def joined(cautions: Iterable[Caution]) -> list[str]:
    """A warning for each cause, naming all its tables, with the gravest first."""
    by_text: dict[str, list[Caution]] = {}
    for caution in sorted(cautions, key=lambda caution: caution.gravity):
        by_text.setdefault(caution.text, []).append(caution)
    return [_warning(text, group) for text, group in by_text.items()]


def _warning(text: str, group: list[Caution]) -> str:
    names_by_figure: dict[str, list[str]] = {}
    for caution in group:
        names_by_figure.setdefault(caution.figure, []).append(caution.short_name)
    if len(names_by_figure) == 1:
        tables = group[0].name if len(group) == 1 else _names(names_by_figure[group[0].figure])
        return f"{tables}: {text.replace(FIGURE, group[0].figure)}"
    figures = listing(f"{figure} ({_names(names)})" for figure, names in names_by_figure.items())
    return text[0].upper() + text[1:].replace(FIGURE, figures)


def _names(names: list[str]) -> str:
    """With commas alone, since a name may hold an "and"."""
    return ", ".join(names)
