"""Keeps out of a filing's details the words and dates that were another's, or were about an earlier filing."""

from collections.abc import Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.filing.model import Filing
from ilfkit.inheritance.chain import depth_of, last_to_set, setting
from ilfkit.inheritance.related import ancestors_as_filings, designation_of, state_of
from ilfkit.plugin_api.options import fields_of
from ilfkit.text import listing

#: What a bureau's filing says of the business, and so holds for a company that extends it.
_STILL_TRUE = ("filer", "state", "line", "applies_to", "review_year")
#: What an actuary says of one filing, and so doesn't hold for the next.
_STATEMENTS = ("reason", "support", "data_quality", "acknowledgment", "notes", "title")


def with_own_details(filing: Filing, chain: Sequence[Node], structurer: Structurer) -> Filing:
    details = filing.sections.filing
    fields = fields_of(type(details))
    anothers = [key for key in fields if filing.is_companys and filing.is_anothers("filing", key)]
    outdated = [key for key in _STATEMENTS if getattr(details, key) and _is_of_another_filing(filing, chain, key)]
    if outdated:
        message = f"the documents leave out what was written for an earlier filing: {listing(outdated)}"
        remedy = "Write this filing's own under [filing], in its own file or in a new file that it extends."
        structurer.warn("outdated_statements", filing.place("filing"), message, remedy)
    unset = {fields[key].argument: fields[key].default for key in (*anothers, *outdated) if key not in _STILL_TRUE}
    sections = attrs.evolve(filing.sections, filing=attrs.evolve(details, **unset))

    # A date that was given for an earlier file's policies says nothing of these.
    if sections.book and last_to_set(chain, "book", "as_of") < last_to_set(chain, "book", "file"):
        sections = attrs.evolve(sections, book=attrs.evolve(sections.book, as_of=None))
    return attrs.evolve(filing, sections=sections)


def _is_of_another_filing(filing: Filing, chain: Sequence[Node], key: str) -> bool:
    """Whether the filer made this statement in the filing that this one replaces, or in one that it follows."""
    statement = filing.root.at("filing", key)
    if filing.owns(statement) or filing.is_anothers("filing", key):
        return False
    if filing.in_force and statement.source.sha256 in filing.in_force.inputs:
        return True

    # A file of choices speaks for one filing in each state. A filing's own file speaks for that filing alone.
    holder = chain[depth_of(chain, statement)]
    for files in ancestors_as_filings(chain):
        is_relevant = files[-1] is holder or (holder in files and state_of(files) == state_of(chain))
        if is_relevant and _has_another_own_designation(filing, files, chain):
            return True
    return False


def _has_another_own_designation(filing: Filing, files: Sequence[Node], chain: Sequence[Node]) -> bool:
    designation = setting(files, "filing", "designation")
    if designation is None or designation.value == designation_of(chain):
        return False
    return filing.origin_of(designation).has_owner_of(filing.origin)
