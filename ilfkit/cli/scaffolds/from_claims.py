"""A new filing around a claim file. It is run before it is written, and made simpler until it does run."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import attrs

from ilfkit.claims import headers
from ilfkit.claims.codes import TableCodes
from ilfkit.claims.data_checks.inspection import Inspection
from ilfkit.claims.data_checks.sizes import listing_start
from ilfkit.claims.guessing.codes import Codes, read_codes
from ilfkit.claims.guessing.columns import Look, guess_columns, look_at
from ilfkit.claims.guessing.windows import guess_windows
from ilfkit.claims.reading import count_claims
from ilfkit.cli.scaffolds import scaffold
from ilfkit.config.paths import path_from
from ilfkit.config.sections import Experience
from ilfkit.config.source import Node, parse_toml
from ilfkit.filing.model import Filing
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.load import load
from ilfkit.inheritance.parents import chain_of, read_chain
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.runner import Runner
from ilfkit.tabular.cells import UnknownConvention, as_text

#: Without a filing to extend, each code gets a table if there are at most this many, each with this many rows.
_MOST_TABLES = 10
_FEWEST_ROWS = 1_000
#: With more than this share of the rows unreadable, a guess is wrong, and skipping them would hide that.
_MOST_SKIPPED = 0.1


@attrs.frozen(kw_only=True)
class _Draft:
    """What templates/new/claims.toml.jinja is filled in from."""

    file: str
    columns: Mapping[str, str]
    sheets: list[str]
    no_limit: list[float | str]
    needs_limit_pairs: bool
    #: The codes of each table that needs any.
    classes: Mapping[str, list[str]]
    #: The tables that are estimated, and those that keep their curves.
    tables: list[str]
    kept_tables: list[str]
    #: Whether the filing that it extends has curves for those tables, costs, and a rate of trend.
    has_benchmark: bool = False
    inherits_costs: bool = False
    inherits_trend: bool = False
    experience: Experience = attrs.Factory(Experience)
    threshold: float | None = None
    tables_with_alae: list[str] = attrs.Factory(list)
    #: The marks and orders that the file doesn't show.
    conventions: Mapping[str, str] = attrs.Factory(dict)
    skips_unreadable: bool = False
    weighs_lags: bool = True
    has_tail: bool = True
    limits: tuple[str, ...] = ("100k", "250k", "500k", "1M", "2M")


@attrs.frozen
class NewFiling:
    text: bytes
    #: Those of its run about the claims, or else why even its simplest form doesn't run.
    warnings: tuple[str, ...]
    error: InputError | None


def filing_from_claims(path: Path, claims: Path, extends: str | None, runner: Runner) -> NewFiling:
    if not claims.is_file():
        raise refuse("no such file", "Give the path of one claim file. The filing can then name more.", claims)
    parent = load(read_chain(extends), runner.registry) if extends else None
    start = scaffold.filing_details(path, extends)

    def text_of(draft: _Draft) -> bytes:
        return scaffold.fill("claims.toml", **start, **attrs.asdict(draft, recurse=False))

    def chain(draft: _Draft) -> list[Node]:
        # The new file's folder may not exist yet, so the trial names everything in full.
        in_full = {**start, "extends": parent and parent.source.path.resolve().as_posix()}
        draft = attrs.evolve(draft, file=claims.resolve().as_posix())
        text = scaffold.fill("claims.toml", **in_full, **attrs.asdict(draft, recurse=False))
        return chain_of(parse_toml(text, path, str(path)))

    draft = _first_draft(claims, path, parent)
    if parent:
        draft = _with_inheritance(draft, parent, runner.registry)
    draft = _surveyed(draft, lambda draft: load(chain(draft), runner.registry))
    errors = []
    for simpler in _simpler_drafts(draft):
        try:
            review = runner.run(chain(simpler), factors_only=True)._review
        except InputError as error:
            errors.append(error)
        else:
            findings = review.counts.findings if review.counts else ()
            return NewFiling(text_of(simpler), tuple(map(str, findings)), None)
    return NewFiling(text_of(draft), (), errors[0])


def _first_draft(claims: Path, path: Path, parent: Filing | None) -> _Draft:
    look = look_at(claims)
    columns = guess_columns(look.cells, claims)
    if parent and "table" not in columns:
        columns |= _table_column(look, columns, parent)
    try:
        codes = read_codes(claims, columns, None)
    except InputError:  # the sheets can't be read as one
        codes = read_codes(claims, columns, look.sheet)
    if not codes.knows_statuses:
        columns.pop("status", None)
    tables, classes = _inherited_tables(codes, parent) if parent else _new_tables(codes)
    return _Draft(
        file=path_from(path.parent, claims),
        columns=columns,
        sheets=codes.sheets,
        no_limit=codes.unlimited,
        needs_limit_pairs=codes.has_pairs and not (parent and parent.sections.limits.pairs),
        classes=classes,
        tables=tables,
        kept_tables=[key for key in parent.tables if key not in tables] if parent else [],
    )


def _with_inheritance(draft: _Draft, parent: Filing, registry: Registry) -> _Draft:
    tables = [parent.tables[key] for key in draft.tables]
    trend = choose("trend", None, read_chain(parent.source.path), registry)
    return attrs.evolve(
        draft,
        has_benchmark=all(table.declared_curve for table in tables),
        inherits_costs=not all(table.is_only_factors for table in parent.tables.values()),
        inherits_trend="rate" in trend.node.children and "assumed_effective" in trend.fields,
    )


def _table_column(look: Look, columns: Mapping[str, str], parent: Filing) -> dict[str, str]:
    """A column of any name that holds the names of the tables."""
    tables = TableCodes(parent, {}, parent.root)
    for header, cells in look.cells.items():
        texts = as_text(cells.filter(headers.filled(cells))).head(200)
        if header not in columns.values() and sum(tables.position(text) is not None for text in texts) > len(texts) / 2:
            return {"table": header}
    return {}


def _inherited_tables(codes: Codes, parent: Filing) -> tuple[list[str], dict[str, list[str]]]:
    """Claims of no known table are taken for those of the table with the most weight."""
    known = TableCodes(parent, {}, parent.root)
    heaviest = max(parent.tables.values(), key=lambda table: table.declared.weight or 0).key
    unknown = sorted(code for code in codes.rows["table"] if known.position(code) is None)
    has_known = len(unknown) < len(codes.rows["table"])
    return list(parent.tables) if has_known else [heaviest], {heaviest: unknown} if unknown else {}


def _new_tables(codes: Codes) -> tuple[list[str], dict[str, list[str]]]:
    rows = codes.rows["table"]
    if rows and len(rows) <= _MOST_TABLES and min(rows.values()) >= _FEWEST_ROWS:
        return sorted(rows), {}
    return ["all"], {"all": sorted(rows)} if rows else {}


def _surveyed(draft: _Draft, loaded: Callable[[_Draft], Filing]) -> _Draft:
    """With what only a reading of the claims shows. That has no windows, and goes on past unreadable rows."""
    inspections: list[Inspection] = []
    guesses = {"decimal": ".", "date_order": "month_first"}
    while True:
        try:
            filing = loaded(attrs.evolve(draft, skips_unreadable=True))
            sections = attrs.evolve(filing.sections, experience=None)
            counts = count_claims(attrs.evolve(filing, sections=sections), inspected=inspections.append)
            break
        except UnknownConvention as error:
            if error.key not in guesses:
                raise
            draft = attrs.evolve(draft, conventions={**draft.conventions, error.key: guesses.pop(error.key)})

    [inspection] = inspections
    settled = inspection.settled_rows()
    if settled is None:
        return draft
    return attrs.evolve(
        draft,
        experience=guess_windows(settled, inspection.calendar),
        threshold=listing_start(inspection.payments()),
        tables_with_alae=[key for key in draft.tables if key in counts.alae and counts.alae[key].alae > 0],
        skips_unreadable=0 < counts.unreadable_rows <= max(3, _MOST_SKIPPED * counts.rows_read),
    )


def _simpler_drafts(draft: _Draft) -> Iterator[_Draft]:
    """The draft, then without ALAE and deductibles, and then with them but with no tail and ever fewer limits.

    Each is tried with lags and without, in case they were at fault.
    """
    if not draft.experience.payments:
        draft = attrs.evolve(draft, weighs_lags=False)
    forms = [draft]
    for column in ("alae", "deductible"):
        if column in draft.columns:
            columns = {name: header for name, header in forms[-1].columns.items() if name != column}
            forms.append(attrs.evolve(draft, columns=columns))
    forms += [attrs.evolve(draft, has_tail=False, limits=draft.limits[:count]) for count in (5, 4, 3, 2)]
    for form in forms:
        yield form
        if form.weighs_lags:
            yield attrs.evolve(form, weighs_lags=False)
