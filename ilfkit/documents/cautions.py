"""Warnings about documents that were built, but may not be what their author meant."""

import difflib
from collections.abc import Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.details import missing_keys
from ilfkit.documents.templating.templates import DOCUMENT_TEMPLATES, Templates
from ilfkit.documents.variables.provenance import speaks_to_members
from ilfkit.filing.model import Filing
from ilfkit.text import counted, excerpt, listing

#: The [filing] keys that each publisher must set for itself.
_PUBLISHERS_KEYS = ("circular", "designation", "issued", "submission", "notes", "prior")


def document_cautions(
    review: FullReview, templates: Templates, not_in_pdf: Sequence[str], blanks: Sequence[str]
) -> list[str]:
    """`not_in_pdf` holds the letters that the PDF's fonts lack."""
    filing = review.filing
    return [
        *_misnamed_templates(templates),
        *_letters_without_a_font(filing, not_in_pdf),
        *_draft(filing),
        *_blanks(filing, blanks),
        *(_another_publishers_details(filing) or _designation_of_the_base(review)),
        *_company_without_filer(review),
    ]


def _misnamed_templates(templates: Templates) -> list[str]:
    """Company templates that were probably meant to replace one of ours."""
    folder = templates.company
    if not folder:
        return []
    known = [*DOCUMENT_TEMPLATES, *templates.supplied]
    cautions = []
    for path in sorted([*folder.glob("*.md"), *folder.glob("components/*.md")]):
        name = path.relative_to(folder).as_posix()
        if name in known or str(path) in templates.sources:
            continue
        least_likeness = 0.92 if "/" in name else 0.8  # the components' names are alike to begin with
        near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=least_likeness)
        if near:
            cautions.append(f"{path} isn't used. To replace our template, call it {near[0]}.")
    return cautions


def _letters_without_a_font(filing: Filing, letters: Sequence[str]) -> list[str]:
    if not letters:
        return []
    # A character of Word's symbol fonts shows as nothing in a terminal either.
    shown = " ".join(letter if letter.isprintable() else f"U+{ord(letter):04X}" for letter in letters)
    return [
        f"{filing.stem}: the PDF's fonts lack {excerpt(shown)}, which it shows as boxes. "
        "Use words in Latin letters or another symbol, or print the HTML from a browser."
    ]


def _draft(filing: Filing) -> list[str]:
    missing = missing_keys(filing.sections.filing)
    if not missing:
        return []
    return [f"{filing.stem}: the documents are marked as a draft. Give {listing(missing)} under [filing]."]


def _blanks(filing: Filing, blanks: Sequence[str]) -> list[str]:
    if not blanks:
        return []
    marked = counted(len(blanks), "marked blank")
    asked = "; ".join(blank[:1].lower() + blank[1:] for blank in dict.fromkeys(blanks))
    return [
        f"{filing.stem}: the memorandum is a draft, with {marked} that only a person can fill: {asked}. "
        "Fill them in Word, or with the keys that docs/documents.md gives for them."
    ]


def _company_without_filer(review: FullReview) -> list[str]:
    if speaks_to_members(review) or review.filing.root.get("filing", "filer"):
        return []
    return [
        f"{review.filing.stem}: this looks like a company's filing, and got a bureau's circular. "
        'For an actuarial memorandum, set filer = "company" under [filing]. A bureau sets filer = "bureau".'
    ]


def _another_publishers_details(filing: Filing) -> list[str]:
    given = filing.root.at("filing").children
    if "publisher" not in given or filing.is_companys:  # a memorandum shows none of them
        return []
    sources = [file.source for file in filing.chain]
    publishers_place = sources.index(given["publisher"].source)
    if not any(file.get("filing", "publisher") for file in filing.chain[:publishers_place]):
        return []
    earlier_sources = sources[:publishers_place]
    inherited = [key for key in _PUBLISHERS_KEYS if key in given and given[key].source in earlier_sources]
    if filing.in_force and "prior" in inherited:
        inherited.remove("prior")
    if not inherited:
        return []
    return [f"{filing.stem}: the documents show another publisher's {listing(inherited)}. Set your own under [filing]."]


def _designation_of_the_base(review: FullReview) -> list[str]:
    if not review.deviation:
        return []
    base = review.deviation.a.filing
    designation = review.filing.sections.filing.designation
    if not designation or designation != base.sections.filing.designation:
        return []
    return [
        f"{review.filing.stem}: the documents carry the designation of {base.stem}, but other factors. "
        "Set your own publisher, circular and designation under [filing]."
    ]
