"""A new filing around claim files. It is run before it is written, and made simpler until it does run."""

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from ilfkit.claims import headers
from ilfkit.claims.codes import TableCodes
from ilfkit.claims.counts import Counts
from ilfkit.claims.data_checks.inspection import Inspection
from ilfkit.claims.data_checks.sizes import listing_start
from ilfkit.claims.data_checks.whole_histories import YearsNotListed
from ilfkit.claims.guessing.codes import Codes
from ilfkit.claims.guessing.columns import Look, guess_columns, look_at
from ilfkit.claims.guessing.loss_run import ClaimFile, LossRun, files_named, guess_loss_run
from ilfkit.claims.guessing.windows import guess_hindsight_years, guess_history_window, guess_windows
from ilfkit.claims.reading import count_claims
from ilfkit.claims.years import first_day
from ilfkit.cli.scaffolds import open_claims, scaffold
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
from ilfkit.text import excerpt, listing

#: Without a filing to extend, each code gets a table if there are at most this many, each with this many rows.
_MOST_TABLES = 10
_FEWEST_ROWS = 1_000
#: With more than this share of the rows unreadable, a guess is wrong, and skipping them would hide that.
_MOST_SKIPPED = 0.1


@attrs.frozen(kw_only=True)
class _Draft:
    """What templates/new/claims.toml.jinja is filled in from."""

    files: list[ClaimFile]
    columns: Mapping[str, str]
    sheets: list[str]
    no_limit: list[float | str]
    needs_limit_pairs: bool
    #: A status column that is left out, and its codes that we don't know.
    unused_status: str | None
    unknown_statuses: str
    latest_valuation: datetime.date | None
    #: The codes of each table that needs any.
    classes: Mapping[str, list[str]]
    #: The tables that are estimated, and those that keep their curves.
    tables: list[str]
    kept_tables: list[str]
    #: Whether the filing that it extends has curves for those tables, costs, and a rate of trend.
    has_benchmark: bool = False
    inherits_costs: bool = False
    inherits_trend: bool = False
    inherits_payment_window: bool = False
    develops: bool = False
    hindsight_years: int = 0
    #: Why the open claims aren't developed, and what to do about it.
    advice: str | None = None
    offers_factors: bool = False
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
    #: Why it doesn't develop the open claims, and what to ask for.
    advice: str | None


@attrs.frozen
class _Writer:
    """Fills in a draft for the new file, or tries it."""

    path: Path
    start: Mapping[str, Any]
    parent: Filing | None
    runner: Runner

    def text(self, draft: _Draft) -> bytes:
        names = [path_from(self.path.parent, file.path) for file in draft.files]
        return scaffold.fill("claims.toml", **self.start, **attrs.asdict(draft, recurse=False), names=names)

    def loaded(self, draft: _Draft) -> Filing:
        return load(self._chain(draft), self.runner.registry)

    def simplest_that_runs(self, draft: _Draft) -> NewFiling:
        errors = []
        for simpler in _simpler_drafts(draft):
            try:
                review = self.runner.run(self._chain(simpler), factors_only=True)._review
            except InputError as error:
                errors.append(error)
            else:
                findings = review.counts.findings if review.counts else ()
                return NewFiling(self.text(simpler), tuple(map(str, findings)), None, draft.advice)
        return NewFiling(self.text(draft), (), errors[0], draft.advice)

    def _chain(self, draft: _Draft) -> list[Node]:
        # The new file's folder may not exist yet, so the trial names everything in full.
        in_full = {**self.start, "extends": self.parent and self.parent.source.path.resolve().as_posix()}
        names = [file.path.resolve().as_posix() for file in draft.files]
        draft = attrs.evolve(draft, files=[attrs.evolve(file, is_certain=True) for file in draft.files])
        text = scaffold.fill("claims.toml", **in_full, **attrs.asdict(draft, recurse=False), names=names)
        return chain_of(parse_toml(text, self.path, str(self.path)))


def filing_from_claims(path: Path, claims: Sequence[Path], extends: str | None, runner: Runner) -> NewFiling:
    files = files_named(claims)
    parent = load(read_chain(extends), runner.registry) if extends else None
    writer = _Writer(path, scaffold.filing_details(path, extends), parent, runner)
    run = _loss_run(files, parent)
    draft = _first_draft(run, parent)
    if parent:
        draft = _with_inheritance(draft, parent, runner.registry)
    filing = _developed_if_possible(_surveyed(draft, writer.loaded), run, writer)

    undated = [file.path.name for file in run.files if not file.is_certain]
    if undated:
        message = f"the files hold the same claims at several dates, and the date of {listing(undated)} isn't certain"
        remedy = 'Fill in each under [claims], in this form: file = [{ path = "run.csv", valued = 2024-12-31 }].'
        return attrs.evolve(filing, warnings=(), error=refuse(message, remedy, path))
    return filing


def _loss_run(files: Sequence[Path], parent: Filing | None) -> LossRun:
    """The columns are guessed from the largest file, since an early valuation may have no closed claim."""
    largest = max(files, key=lambda file: file.stat().st_size)
    look = look_at(largest)
    columns = guess_columns(look.cells, largest)
    if parent and "table" not in columns:
        columns |= _table_column(look, columns, parent)
    return guess_loss_run(files, look, columns)


def _first_draft(run: LossRun, parent: Filing | None) -> _Draft:
    codes = run.codes
    tables, classes = _inherited_tables(codes, parent) if parent else _new_tables(codes)
    return _Draft(
        files=run.files,
        columns=run.columns,
        sheets=codes.sheets,
        no_limit=codes.unlimited,
        needs_limit_pairs=codes.has_pairs and not (parent and parent.sections.limits.pairs),
        unused_status=run.unused_status,
        unknown_statuses=excerpt(listing(codes.unknown_statuses, "or")),
        latest_valuation=run.valuations[-1] if run.valuations else None,
        classes=classes,
        tables=tables,
        kept_tables=[key for key in parent.tables if key not in tables] if parent else [],
    )


def _developed_if_possible(settled: _Draft, run: LossRun, writer: _Writer) -> NewFiling:
    advice = open_claims.why_no_history(run)
    if settled.threshold and run.codes.has_reserves:
        return writer.simplest_that_runs(attrs.evolve(settled, advice=open_claims.IN_A_LISTING))
    if advice:
        offers_factors = open_claims.can_take_factors(run)
        return writer.simplest_that_runs(attrs.evolve(settled, advice=advice, offers_factors=offers_factors))

    try:
        developed = writer.simplest_that_runs(_with_history(settled, run, writer))
    except InputError as error:
        return writer.simplest_that_runs(attrs.evolve(settled, advice=open_claims.after_refusal(error)))
    if developed.error is None:
        return developed
    undeveloped = writer.simplest_that_runs(attrs.evolve(settled, advice=open_claims.after_refusal(developed.error)))
    return developed if undeveloped.error else undeveloped


def _with_history(settled: _Draft, run: LossRun, writer: _Writer) -> _Draft:
    experience = guess_history_window(run.codes, run.valuations)
    draft = attrs.evolve(
        settled,
        experience=experience,
        develops=True,
        hindsight_years=guess_hindsight_years(experience, run.valuations),
    )
    # The open claims are read in full only now, so more rows may prove unreadable.
    try:
        draft, _, counts = _read(draft, writer.loaded)
    except YearsNotListed as error:
        if not experience.accidents:
            raise
        window = (first_day(error.first_year, experience.year_start), experience.accidents[1])
        draft = attrs.evolve(draft, experience=attrs.evolve(experience, accidents=window))
        draft, _, counts = _read(draft, writer.loaded)
    return attrs.evolve(draft, skips_unreadable=_has_few_unreadable(counts))


def _with_inheritance(draft: _Draft, parent: Filing, registry: Registry) -> _Draft:
    tables = [parent.tables[key] for key in draft.tables]
    trend = choose("trend", None, read_chain(parent.source.path), registry)
    experience = parent.sections.experience
    return attrs.evolve(
        draft,
        has_benchmark=all(table.declared_curve for table in tables),
        inherits_costs=not all(table.is_only_factors for table in parent.tables.values()),
        inherits_trend="rate" in trend.node.children and "assumed_effective" in trend.fields,
        inherits_payment_window=bool(experience and experience.payments),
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
    """With what only a reading of the settled claims shows."""
    draft, inspection, counts = _read(draft, loaded)
    settled = inspection.settled_rows()
    if settled is None:
        return draft
    return attrs.evolve(
        draft,
        experience=guess_windows(settled, inspection.calendar),
        threshold=listing_start(inspection.payments()),
        tables_with_alae=[key for key in draft.tables if key in counts.alae and counts.alae[key].alae > 0],
        skips_unreadable=_has_few_unreadable(counts),
    )


def _read(draft: _Draft, loaded: Callable[[_Draft], Filing]) -> tuple[_Draft, Inspection, Counts]:
    """Goes on past unreadable rows. The draft gains the conventions that it had to guess.

    Settled claims are read with no windows, since theirs are still to be guessed.
    """
    inspections: list[Inspection] = []
    guesses = {"decimal": ".", "date_order": "month_first"}
    while True:
        try:
            filing = loaded(attrs.evolve(draft, skips_unreadable=True))
            sections = filing.sections if draft.develops else attrs.evolve(filing.sections, experience=None)
            counts = count_claims(attrs.evolve(filing, sections=sections), inspected=inspections.append)
        except UnknownConvention as error:
            if error.key not in guesses:
                raise
            draft = attrs.evolve(draft, conventions={**draft.conventions, error.key: guesses.pop(error.key)})
        else:
            return draft, inspections[-1], counts


def _has_few_unreadable(counts: Counts) -> bool:
    return 0 < counts.unreadable_rows <= max(3, _MOST_SKIPPED * counts.rows_read)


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
