"""A result to the bytes of its documents."""

import datetime
import difflib
from collections.abc import Collection, Mapping, Sequence
from urllib.parse import quote

import attrs
from markupsafe import Markup

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents import context
from ilfkit.documents.document import Document, Logo, Look, Parts, parse, to_markdown
from ilfkit.documents.exhibits.numbering import Numbered, build_exhibits
from ilfkit.documents.formats import maths
from ilfkit.documents.formats.data import to_csv, to_json
from ilfkit.documents.formats.web import to_html
from ilfkit.documents.layout import printable, unprintable
from ilfkit.documents.templating import Templates, read_text
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.tabular.text import excerpt, listing

_DOCUMENTS = {"circular": ("pdf", "html", "md"), "manual-page": ("pdf", "docx", "html", "md")}
_SIGNATURES = {b"\x89PNG\r\n\x1a\n": "png", b"\xff\xd8\xff": "jpeg"}
_MOST_LOGO_BYTES = 5_000_000


def render(review: FullReview, formats: Collection[str]) -> tuple[dict[str, bytes], list[str]]:
    """The files by name, and the warnings."""
    files: dict[str, bytes] = {}
    warnings: list[str] = []
    exhibits = build_exhibits(review) if set(formats) - {"csv", "json"} else {}
    if set(formats) & set(_DOCUMENTS["manual-page"]):
        files, warnings = _documents(review, exhibits, formats)
    if "xlsx" in formats:
        from ilfkit.documents.formats.workbook import workbook

        files["exhibits.xlsx"] = workbook(review, exhibits)
    if "csv" in formats:
        files["factors.csv"] = to_csv(review).encode()
    if "json" in formats:
        files["result.json"] = to_json(review).encode()
    return files, warnings


def render_index(reviews: Sequence[FullReview], formats: Collection[str]) -> bytes:
    """A page that compares several filings, and links to their files in these formats."""
    names = [f"{name}.{form}" for name, forms in _DOCUMENTS.items() for form in forms if form in formats]
    names += [name for name in ("exhibits.xlsx", "factors.csv", "result.json") if name.split(".")[1] in formats]
    filings = [
        context.figures(review) | {"stem": stem, "files": {name: Markup(f"{quote(stem)}/{name}") for name in names}}
        for review in reviews
        for stem in [review.filing.stem]
    ]
    parts, templates = Parts(), Templates(None)
    text = templates.render("index.md", {"filings": filings} | context.layout_functions(parts))
    look = _look(reviews[0], templates, logo=None)
    look = attrs.evolve(look, title="Increased limit factors", running_foot="", draft=False)
    return to_html(parse(text, parts, look), local_links=True)


def _documents(
    review: FullReview, exhibits: Mapping[str, Numbered], formats: Collection[str]
) -> tuple[dict[str, bytes], list[str]]:
    filing = review.filing
    heading, folder = filing.sections.filing, filing.sections.documents.templates
    if folder and not folder.is_dir():
        remedy = "Name a folder, relative to the filing. `ilfkit new templates` starts one."
        raise InputError(filing.root.at("documents", "templates").problem("isn't a folder", remedy))
    files: dict[str, bytes] = {}
    shown = ""
    templates, parts = Templates(folder), Parts()
    look, variables = (
        _look(review, templates, _logo(filing)),
        context.variables(review, exhibits, templates, parts),
    )
    for name, possible in _DOCUMENTS.items():
        if wanted := [form for form in possible if form in formats]:
            document = parse(templates.render(f"{name}.md", variables), parts, look)
            _check_formulas(document, templates)
            files |= {f"{name}.{form}": _write(document, form, heading.issued) for form in wanted}
            shown += to_markdown(document).decode() if "pdf" in wanted else ""
    warnings = _misnamed(templates)
    if lacking := unprintable(shown):
        warnings.append(
            f"{filing.stem}: the PDF's fonts lack {excerpt(' '.join(lacking))}, which it shows as boxes. "
            "Spell them in Latin letters, or print the HTML from a browser."
        )
    if missing := context.missing_keys(heading):
        warnings.append(f"{filing.stem}: the documents are marked as a draft. Give {listing(missing)} under [filing].")
    if kept := _left_by_another_publisher(filing):
        warnings.append(
            f"{filing.stem}: the documents show another publisher's {listing(kept)}. Set your own under [filing]."
        )
    base = review.deviation and review.deviation.a.filing
    if base and heading.designation and heading.designation == base.sections.filing.designation and not kept:
        warnings.append(
            f"{filing.stem}: the documents carry the designation of {base.stem}, but other factors. "
            "Set your own publisher, circular and designation under [filing]."
        )
    return files, warnings


def _left_by_another_publisher(filing: Filing) -> list[str]:
    given = filing.root.at("filing").children
    if "publisher" not in given:
        return []
    before = [file.source for file in filing.chain]
    before = before[: before.index(given["publisher"].source)]
    if not any(file.get("filing", "publisher") for file in filing.chain[: len(before)]):
        return []
    keys = ("circular", "designation", "issued", "submission", "notes", "prior")
    return [key for key in keys if key in given and given[key].source in before]


def _write(document: Document, form: str, date: datetime.date | None) -> bytes:
    if form == "pdf":
        from ilfkit.documents.formats.pdf import to_pdf  # each format loads only its own library

        return to_pdf(document, date)
    if form == "docx":
        from ilfkit.documents.formats.word import to_docx

        return to_docx(document, date)
    return to_html(document) if form == "html" else to_markdown(document)


def _look(review: FullReview, templates: Templates, logo: Logo | None) -> Look:
    sections, heading, css = review.filing.sections, context.heading_of(review), templates.company_file("style.css")
    title, state = heading["title"], heading["state"]
    head = [*[state] * (state not in title), title, *[heading["line"]] * ((heading["line"] or "") not in title)]
    return Look(
        title=printable(title),
        publisher=printable(heading["publisher"]),
        running_head=printable(" · ".join(head)),
        running_foot=printable(f"{heading['publisher']} · {heading['designation']}"),
        draft=bool(context.missing_keys(sections.filing)),
        colour=sections.documents.colour,
        logo=logo,
        css=read_text(css) if css else "",
    )


def _logo(filing: Filing) -> Logo | None:
    path, node = filing.sections.documents.logo, filing.root.at("documents", "logo")
    if path is None:
        return None
    remedy = f"Name a PNG or JPEG picture of up to {_MOST_LOGO_BYTES:,} bytes, relative to the filing."
    try:
        data = path.read_bytes() if path.is_file() and path.stat().st_size <= _MOST_LOGO_BYTES else None
    except OSError as error:
        raise InputError(node.problem(f"can't be read: {error.strerror}", remedy)) from error
    for signature, form in _SIGNATURES.items():
        if data and data.startswith(signature):
            return Logo(data, form)
    fault = "isn't a PNG or JPEG picture" if data is not None else "is too large" if path.is_file() else "isn't a file"
    raise InputError(node.problem(f"{excerpt(path.name)} {fault}", remedy))


def _check_formulas(document: Document, templates: Templates) -> None:
    for node in document.formulas:
        try:
            maths.parse(node.content, node.type != "math_inline")
        except maths.BadFormula as error:
            message = f'the formula "{excerpt(node.content.strip())}" can\'t be set: {error}'
            remedy = r"Mend its LaTeX. For a dollar sign, write \$."
            raise refuse(message, remedy, *templates.locate(node.content)) from error


def _misnamed(templates: Templates) -> list[str]:
    """Warnings of company templates that were probably meant to replace one of ours."""
    if not (folder := templates.company):
        return []
    known, warnings = [*(f"{name}.md" for name in _DOCUMENTS), *templates.supplied], []
    for path in sorted([*folder.glob("*.md"), *folder.glob("components/*.md")]):
        name = path.relative_to(folder).as_posix()
        near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.92 if "/" in name else 0.8)
        if near and name not in known and str(path) not in templates.sources:
            warnings.append(f"{path} isn't used. To replace our template, call it {near[0]}.")
    return warnings
