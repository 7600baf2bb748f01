"""Warnings about documents that were built, but may not be what their author meant."""

import difflib
from collections.abc import Iterator, Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.details import missing_keys
from ilfkit.documents.templating.templates import DOCUMENT_TEMPLATES, Templates
from ilfkit.documents.variables.provenance import speaks_to_members
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import counted, excerpt, listing

#: The [filing] keys that each publisher must set for itself.
_PUBLISHERS_KEYS = ("circular", "designation", "issued", "submission", "notes", "prior")


def document_findings(
    review: FullReview, templates: Templates, not_in_pdf: Sequence[str], blanks: Sequence[str]
) -> list[Finding]:
    """`not_in_pdf` holds the letters that the PDF's fonts lack."""
    filing = review.filing
    return [
        *_misnamed_templates(templates),
        *_letters_without_a_font(filing, not_in_pdf),
        *_draft(filing, blanks),
        *_details_of_another(review),
        *_company_without_filer(review),
    ]


def _misnamed_templates(templates: Templates) -> Iterator[Finding]:
    """Company templates that were probably meant to replace one of ours."""
    folder = templates.company
    if not folder:
        return
    known = [*DOCUMENT_TEMPLATES, *templates.supplied]
    for path in sorted([*folder.glob("*.md"), *folder.glob("components/*.md")]):
        name = path.relative_to(folder).as_posix()
        if name in known or str(path) in templates.sources:
            continue
        least_likeness = 0.92 if "/" in name else 0.8  # the components' names are alike to begin with
        near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=least_likeness)
        if near:
            advice = f"To replace our template, call it {near[0]}."
            yield Finding("misnamed_template", f"{path} isn't used.", advice=advice)


def _letters_without_a_font(filing: Filing, letters: Sequence[str]) -> Iterator[Finding]:
    if letters:
        # A character of Word's symbol fonts shows as nothing in a terminal either.
        shown = " ".join(letter if letter.isprintable() else f"U+{ord(letter):04X}" for letter in letters)
        text = f"{filing.stem}: the PDF's fonts lack {excerpt(shown)}, which it shows as boxes."
        advice = "Use words in Latin letters or another symbol, or print the HTML from a browser."
        yield Finding("letters_without_a_font", text, advice=advice)


def _draft(filing: Filing, blanks: Sequence[str]) -> Iterator[Finding]:
    missing = missing_keys(filing.sections.filing)
    if missing:
        text = f"{filing.stem}: the documents are marked as a draft."
        yield Finding("missing_details", text, advice=f"Give {listing(missing)} under [filing].")
    if blanks:
        marked = counted(len(blanks), "marked blank")
        asked = "; ".join(blank[:1].lower() + blank[1:] for blank in dict.fromkeys(blanks))
        text = f"{filing.stem}: the memorandum is a draft, with {marked} that only a person can fill: {asked}."
        advice = "Fill them in Word, or with the keys that docs/documents.md gives for them."
        yield Finding("blanks", text, advice=advice)


def _company_without_filer(review: FullReview) -> Iterator[Finding]:
    if not speaks_to_members(review) and not review.filing.root.get("filing", "filer"):
        text = f"{review.filing.stem}: this looks like a company's filing, and got a bureau's circular."
        advice = 'For an actuarial memorandum, set filer = "company" under [filing]. A bureau sets filer = "bureau".'
        yield Finding("company_without_filer", text, advice=advice)


def _details_of_another(review: FullReview) -> Iterator[Finding]:
    filing = review.filing
    inherited = [key for key in _PUBLISHERS_KEYS if filing.is_anothers("filing", key)]
    designation = filing.sections.filing.designation
    if inherited and filing.origin.owner and not filing.is_companys:  # a memorandum shows none of them
        text = f"{filing.stem}: the documents show another publisher's {listing(inherited)}."
        yield Finding("another_publishers_details", text, advice="Set your own under [filing].")
    elif designation and review.deviation and designation == review.deviation.a.filing.sections.filing.designation:
        base = review.deviation.a.filing
        text = f"{filing.stem}: the documents carry the designation of {base.stem}, but other factors."
        advice = "Set your own publisher, circular and designation under [filing]."
        yield Finding("designation_of_the_base", text, advice=advice)
