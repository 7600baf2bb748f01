"""A run's warnings as a regulator is told them: the finding, without the advice on what to type."""

import re

from ilfkit.analysis.full_review import FullReview

_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z\"`])")
#: A key with its value, a [section], a dotted key, a flag or a command.
_TYPED = re.compile(r"\w = |\[\w[\w.]*\]|\b(experience|claims|limits|tables|book)\.[a-z_]|--[a-z]|`")
#: These only look like a dotted key and a section: claims.csv, run.xlsx[Sheet1].
_FILE_NAME = re.compile(r"(?i)\.(csv|tsv|txt|dat|gz|parquet|xls[xm]?)\b(\[[^\]]*\])?")


def cautions_for_readers(review: FullReview) -> list[str]:
    """A warning's first sentence is its finding. The filing's own warnings are about its keys, and for its keeper."""
    findings = []
    for warning in review.warnings:
        finding = _first_sentence(warning, review)
        if warning not in review.filing.warnings and not _TYPED.search(_FILE_NAME.sub("", finding)):
            findings.append(finding)
    return list(dict.fromkeys(findings))


def _first_sentence(warning: str, review: FullReview) -> str:
    """A full stop in a name, as in "Misc. Trucks", ends none."""
    names = [name for table in review.tables.values() for name in (table.name, table.short_name)]
    spans = [match.span() for name in (*names, *review.scenarios) for match in re.finditer(re.escape(name), warning)]
    for end in _SENTENCE_END.finditer(warning):
        if not any(start < end.start() < stop for start, stop in spans):
            return warning[: end.start()]
    return warning
