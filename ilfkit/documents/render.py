"""A review to the bytes of its documents. A format's library is slow to import, so each waits until it is asked for."""

import datetime
import gc
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any
from urllib.parse import quote

import attrs
from markupsafe import Markup

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.document import Document, parse_document
from ilfkit.documents.exhibits.numbering import NumberedExhibit, numbered_exhibits
from ilfkit.documents.findings import document_findings
from ilfkit.documents.formats.data import to_csv, to_json
from ilfkit.documents.formats.markdown import to_markdown
from ilfkit.documents.formats.maths import BadFormula, parse_formula
from ilfkit.documents.formats.web import to_html
from ilfkit.documents.look import look_of, read_logo
from ilfkit.documents.parts import Parts, layout_functions
from ilfkit.documents.size_checks import check_pdfs, check_size
from ilfkit.documents.templating.templates import Templates
from ilfkit.documents.variables.company import blanks_in
from ilfkit.documents.variables.review import document_variables, summary_variables
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import excerpt

#: The documents that come from templates, and the formats that each can have.
_PROSE_FORMATS = {
    "circular": ("pdf", "html", "md"),
    "memorandum": ("pdf", "docx", "html", "md"),
    "manual-page": ("pdf", "docx", "html", "md"),
}

#: Documents are very many small objects, and Python's usual sweeps for garbage would take a tenth of the time.
_OBJECTS_BETWEEN_SWEEPS = 100_000

#: By name. A PDF may still be being set.
_Files = dict[str, bytes | Future[bytes]]


def render(review: FullReview, formats: Collection[str]) -> tuple[dict[str, bytes], list[str]]:
    """The files by name, and the warnings."""
    [rendered] = render_each([review], formats)
    return rendered


def render_each(reviews: Sequence[FullReview], formats: Collection[str]) -> list[tuple[dict[str, bytes], list[str]]]:
    """The PDFs are set beside the other work, one at a time, so that each can reuse the layout of those before."""
    for review in reviews:
        check_size(review.filing, formats)
    background = ThreadPoolExecutor(max_workers=1)
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    try:
        begun = [_begin(review, formats, background) for review in reviews]
        return [(_finished(files), warnings) for files, warnings in begun]
    finally:
        gc.set_threshold(*thresholds)
        background.shutdown(cancel_futures=True)


def _finished(files: _Files) -> dict[str, bytes]:
    return {name: file.result() if isinstance(file, Future) else file for name, file in files.items()}


def _begin(review: FullReview, formats: Collection[str], background: Executor) -> tuple[_Files, list[str]]:
    prose = _prose_to_make(review.filing, formats)
    exhibits = []
    if prose or "xlsx" in formats:
        exhibits = numbered_exhibits(review)

    files: _Files = {}
    findings: list[Finding] = []
    if prose:
        files, findings = _render_prose(review, exhibits, prose, background)
    if "xlsx" in formats:
        from ilfkit.documents.formats.excel.formula_check import formula_findings
        from ilfkit.documents.formats.excel.workbook import to_xlsx

        files["exhibits.xlsx"], faults = to_xlsx(review, exhibits)
        findings += formula_findings(review.filing.stem, faults)
    if "csv" in formats:
        files["factors.csv"] = to_csv(review).encode()
    if "json" in formats:
        files["result.json"] = to_json(review).encode()
    return files, [str(finding) for finding in findings]


def render_index(reviews: Sequence[FullReview], file_names: Mapping[str, Collection[str]]) -> bytes:
    """A page that compares several filings and links to their files, whose names are given by the filing's stem."""
    filings = []
    for review in reviews:
        stem = review.filing.stem
        links = {name: Markup(f"{quote(stem)}/{name}") for name in file_names[stem]}
        filings.append(summary_variables(review) | {"stem": stem, "files": links})

    parts = Parts()
    templates = Templates(company=None)
    text = templates.render("index.md", {"filings": filings} | layout_functions(parts))
    look = look_of(reviews[0].filing, templates, logo=None)
    look = attrs.evolve(look, title="Increased limit factors", running_foot="", draft=False)
    return to_html(parse_document(text, parts, look), local_links=True)


def _prose_to_make(filing: Filing, formats: Collection[str]) -> list[tuple[str, str]]:
    """The name and the suffix of each file that comes from a template."""
    names = ["memorandum" if filing.is_companys else "circular", "manual-page"]
    return [(name, suffix) for name in names for suffix in _PROSE_FORMATS[name] if suffix in formats]


def _render_prose(
    review: FullReview, exhibits: Sequence[NumberedExhibit], prose: list[tuple[str, str]], background: Executor
) -> tuple[_Files, list[Finding]]:
    filing = review.filing
    templates = _templates_of(filing)
    look = look_of(filing, templates, read_logo(filing))
    parts = Parts()
    variables = document_variables(review, exhibits, templates, parts)

    documents = {}
    blanks: list[str] = []
    for name in dict.fromkeys(name for name, _ in prose):
        text, its_blanks = _text_and_blanks(name, templates, variables, look.draft)
        blanks += its_blanks
        documents[name] = parse_document(text, parts, attrs.evolve(look, draft=look.draft or bool(its_blanks)))
        _check_formulas(documents[name], templates)
    if any(suffix == "pdf" for _, suffix in prose):
        check_pdfs(filing, documents.values())

    issued = filing.sections.filing.issued
    files: _Files = {}
    not_in_pdf: set[str] = set()
    for name, suffix in prose:
        if suffix == "pdf":
            files[f"{name}.pdf"], letters = _begin_pdf(documents[name], issued, background)
            not_in_pdf.update(letters)
        else:
            files[f"{name}.{suffix}"] = _in_format(documents[name], suffix, issued)
    return files, document_findings(review, templates, sorted(not_in_pdf), blanks)


def _text_and_blanks(
    name: str, templates: Templates, variables: dict[str, Any], is_draft: bool
) -> tuple[str, list[str]]:
    """A blank makes a memorandum a draft. Only its finished text can tell, since a company's block may fill one."""
    text = templates.render(f"{name}.md", variables | {"draft": is_draft})
    blanks = blanks_in(text) if name == "memorandum" else []
    if blanks and not is_draft:
        text = templates.render(f"{name}.md", variables | {"draft": True})
    return text, blanks


def _templates_of(filing: Filing) -> Templates:
    folder = filing.sections.documents.templates
    if folder and not folder.is_dir():
        remedy = "Name a folder, relative to the filing. `ilfkit new templates` starts one."
        raise InputError(filing.root.at("documents", "templates").problem("isn't a folder", remedy))
    return Templates(company=folder)


def _check_formulas(document: Document, templates: Templates) -> None:
    for node in document.formulas:
        try:
            parse_formula(node)
        except BadFormula as error:
            message = f'the formula "{excerpt(node.content.strip())}" can\'t be set: {error}'
            remedy = r"Mend its LaTeX. For a dollar sign, write \$."
            file, line = templates.locate(node.content)
            raise refuse(message, remedy, file, line) from error


def _begin_pdf(
    document: Document, issued: datetime.date | None, background: Executor
) -> tuple[Future[bytes], list[str]]:
    """The PDF to come, and the letters that it can't show."""
    from ilfkit.documents.formats.pdf.source import pdf_source
    from ilfkit.documents.formats.pdf.typesetting import start_typesetting, without_a_font

    source = pdf_source(document, issued)
    return start_typesetting(source, background), without_a_font(source.letters)


def _in_format(document: Document, suffix: str, issued: datetime.date | None) -> bytes:
    if suffix == "docx":
        from ilfkit.documents.formats.word.body import to_docx

        return to_docx(document, issued)
    if suffix == "html":
        return to_html(document)
    return to_markdown(document)
