"""The keys of a filing, other than the options of its components."""

import datetime
import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs

from ilfkit import size_limits
from ilfkit.config.data_sections import Book, Claims
from ilfkit.config.limits import Limit, PairKind, Size, check_sizes
from ilfkit.config.states import state_code
from ilfkit.plugin_api.cover import first_limits
from ilfkit.plugin_api.errors import OptionError
from ilfkit.plugin_api.options import Option

FORMAT = 1
#: How far from 1 a set of weights may sum, since published ones are rounded.
WEIGHT_TOLERANCE = 5e-4

Date = datetime.date
Share = Annotated[float, Option(minimum=0, maximum=1)]
Factor = Annotated[float, Option(minimum=0.0001, maximum=1000)]
Change = Annotated[float | None, Option("A change, as a fraction", above=-1, unit="rate")]


@attrs.frozen(repr=False)
class Prior:
    designation: Annotated[str, Option("The prior revision's designation")]
    implemented: Annotated[Date | None, Option("When it took effect")] = None
    indicated_change: Change = None
    selected_change: Change = None
    implemented_change: Change = None


@attrs.frozen(repr=False)
class Reference:
    circular: Annotated[str, Option("The circular's number")]
    subject: Annotated[str, Option("What it was about")]
    date: Annotated[Date | None, Option("When it was issued")] = None


@attrs.frozen(repr=False)
class Actuary:
    name: Annotated[str, Option("The actuary's name")]
    credentials: Annotated[str | None, Option("Such as FCAS, MAAA")] = None
    title: Annotated[str | None, Option("The actuary's position")] = None


@attrs.frozen(repr=False)
class FilingDetails:
    publisher: Annotated[str | None, Option("Who issues the documents")] = None
    filer: Annotated[Literal["bureau", "company"], Option("A bureau writes a circular, and a company a memorandum")] = (
        "bureau"
    )
    owner: Annotated[str | None, Option("Whose figures this one file holds, if not its publisher's")] = None
    state: Annotated[str | None, Option("The state's code or name")] = attrs.field(
        default=None, converter=attrs.converters.optional(state_code)
    )
    circular: Annotated[str | None, Option("The circular's number")] = None
    designation: Annotated[str | None, Option("The number that companies cite to the regulator")] = None
    issued: Annotated[Date | None, Option("The circular's date")] = None
    submission: Annotated[Date | None, Option("The first day on which a company may file")] = None
    effective: Annotated[Date | None, Option("When the factors take effect")] = None
    renewal_effective: Annotated[Date | None, Option("When they take effect for renewals, if not then")] = None
    applies_to: Annotated[Literal["written", "effective"] | None, Option("Which policies that date governs")] = None
    kind: Annotated[str, Option("The kind of circular")] = "Rules: implementation"
    line: Annotated[str | None, Option("The line of insurance")] = None
    title: Annotated[str | None, Option("The circular's title, if not the usual one")] = None
    review_year: Annotated[int | None, Option("The year of the review", minimum=1900, maximum=2200)] = None
    reason: Annotated[str | None, Option("Why the factors change, for the memorandum")] = None
    support: Annotated[str | None, Option("The support for your own selections, for the memorandum")] = None
    actuary: Annotated[Actuary | None, Option("Who signs the memorandum")] = None
    source: Annotated[str | None, Option("Where the inputs come from; shown on every document")] = None
    notes: Annotated[tuple[str, ...], Option("Paragraphs for the cover")] = ()
    prior: Annotated[Prior | None, Option("The revision that this one follows")] = None
    references: Annotated[tuple[Reference, ...], Option("Related circulars")] = ()
    acknowledgment: Annotated[str | None, Option("The actuary's acknowledgment")] = None
    data_quality: Annotated[str | None, Option("A statement on the quality of the data")] = None
    copyright: Annotated[str | None, Option("A copyright notice")] = None
    contacts: Annotated[tuple[str, ...], Option("Whom to ask")] = ()


def _rising(limits: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(sorted(limits))


@attrs.frozen(repr=False)
class Limits:
    basic: Annotated[Limit, Option("The limit whose factor is 1")]
    exhibit: Annotated[tuple[Limit, ...], Option("The limits that the exhibits show")] = attrs.field(converter=_rising)
    manual: Annotated[tuple[Limit, ...] | None, Option("The manual page's limits, if not the exhibits'")] = None
    pairs: Annotated[PairKind | None, Option('What the two parts are, where limits are written like "1M/2M"')] = None

    def __attrs_post_init__(self) -> None:
        self._check_kind("basic", [self.basic])
        for key, limits in (("exhibit", self.exhibit), ("manual", self.on_manual_page)):
            self._check_kind(key, limits)
            check_sizes(key, limits, size_limits.LIMITS)
            if self.basic not in limits:
                spelled = f'"{self.basic}"' if self.pairs else f"{self.basic:_}"
                remedy = f"Add {spelled} to limits.{key}, or set limits.basic to one of its limits."
                raise OptionError(key, f"lacks the basic limit, {self.basic:,}", remedy)

    def differ_in_kind(self, limits: Iterable[Limit]) -> bool:
        """Whether these are single limits in a filing of pairs, or the reverse."""
        return any(bool(limit.aggregate) != bool(self.pairs) for limit in limits)

    def _check_kind(self, key: str, limits: Sequence[Limit]) -> None:
        for limit in limits:
            if limit.aggregate and not self.pairs:
                remedy = 'Say what a pair is under [limits]: pairs = "occurrence/aggregate" or "person/accident".'
                raise OptionError(key, f"{limit:,} is a pair of limits", remedy)
            if self.pairs and not limit.aggregate:
                message = f"{limit:,} is a single limit, in a filing of {self.pairs} limits"
                raise OptionError(key, message, 'Write each limit as a pair, like "1M/2M".')

    @property
    def on_manual_page(self) -> tuple[Limit, ...]:
        return self.exhibit if self.manual is None else _rising(self.manual)

    @functools.cached_property
    def filed(self) -> list[Limit]:
        return sorted({*self.exhibit, *self.on_manual_page})

    @property
    def sizes(self) -> list[float]:
        """The filed limits on one claim: of pairs, their first limits."""
        return first_limits(self.filed)


@attrs.frozen(repr=False)
class Rounding:
    costs: Annotated[int, Option("Decimals of each cost", minimum=0, maximum=8)] = 0
    factors: Annotated[int, Option("Decimals of each factor; averages get one more", minimum=1, maximum=8)] = 2


def _state_codes(states: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(state_code, states))


@attrs.frozen(repr=False)
class Group:
    states: Annotated[tuple[str, ...], Option("The states reviewed together")] = attrs.field(converter=_state_codes)
    name: Annotated[str, Option("The group's name")] = "State group"

    def __attrs_post_init__(self) -> None:
        if not self.states:
            raise OptionError("states", "is empty", "List the group's states, or remove [group].")


@attrs.frozen(repr=False)
class Experience:
    accidents: Annotated[tuple[Date, Date] | None, Option("The first and last accident date")] = None
    payments: Annotated[tuple[Date, Date] | None, Option("The first and last payment date, in whole years")] = None
    evaluated: Annotated[Date | None, Option("When the data were valued")] = None
    sources: Annotated[tuple[str, ...], Option("Where the data come from")] = ()

    def __attrs_post_init__(self) -> None:
        for key, window in (("accidents", self.accidents), ("payments", self.payments)):
            if window and window[1] < window[0]:
                raise OptionError(key, "ends before it starts", "Write [first day, last day].")
            if window and (window[0].month, window[0].day) == (2, 29):
                raise OptionError(key, "starts on a day that most years lack", "Start on 1 March.")
        if self.payments:
            first, last = self.payments
            after = last + datetime.timedelta(days=1)
            if {(first.month, first.day), (after.month, after.day)} != {self.year_start}:
                start = Date(first.year, *self.year_start)
                end = start.replace(year=max(after.year, start.year + 1)) - datetime.timedelta(days=1)
                remedy = f"A part year distorts the lags. Years start on {start.day} {start:%B}: try [{start}, {end}]."
                raise OptionError("payments", "the payment window isn't whole fiscal years", remedy)

    @property
    def year_start(self) -> tuple[int, int]:
        """The month and day on which fiscal years start."""
        window = self.accidents or self.payments
        return (window[0].month, window[0].day) if window else (1, 1)


@attrs.frozen(repr=False)
class Manual:
    name: Annotated[str | None, Option("The manual's name")] = None
    division: Annotated[str | None, Option("Its division")] = None
    rule: Annotated[str | None, Option("The rule's number")] = None
    rule_title: Annotated[str, Option("The rule's title")] = "Increased Limits"
    paragraph: Annotated[str | None, Option("The paragraph that the page replaces")] = None
    table: Annotated[str | None, Option("The number of the table of factors")] = None
    limit_kind: Annotated[str, Option("What single limits are")] = "limit per occurrence"


@attrs.frozen(repr=False)
class Documents:
    templates: Annotated[Path | None, Option("A folder of templates that replace or extend ours")] = None
    logo: Annotated[Path | None, Option("A PNG or JPEG picture")] = None
    colour: Annotated[str, Option("The colour of headings and rules")] = "#1f3a5f"

    def __attrs_post_init__(self) -> None:
        if not re.fullmatch("#[0-9a-fA-F]{6}", self.colour):
            raise OptionError("colour", "isn't a colour", 'Write six hexadecimal digits: "#1f3a5f".')


@attrs.frozen(repr=False)
class Bootstrap:
    replicates: Annotated[int, Option("How many resamples; 0 for none", minimum=0, maximum=size_limits.REPLICATES)] = (
        1000
    )
    seed: Annotated[int, Option("The random seed", minimum=0)] = 1
    level: Annotated[float, Option("The intervals' confidence level", above=0, below=1, unit="rate")] = 0.9
    benchmark: Annotated[
        Literal["drawn", "fixed"], Option("With credibility, whether the benchmark's own uncertainty is included")
    ] = "drawn"
    fit: Annotated[
        Literal["quick", "full"], Option("Whether a resample may get a quicker fit, where a trial shows it to be close")
    ] = "quick"

    def __attrs_post_init__(self) -> None:
        if 0 < self.replicates < 20:
            raise OptionError("replicates", "is too few for an interval", "Use at least 20; 1,000 is usual.")


@attrs.frozen(repr=False)
class Hindsight:
    years: Annotated[
        int, Option("How many earlier year ends to redo the estimate at; 0 for none", minimum=0, maximum=30)
    ] = 3


@attrs.frozen(repr=False)
class Curves:
    project: Annotated[bool, Option("Move declared curves from their cost level to the trend's date")] = False
    cost_level: Annotated[Date | None, Option("The date whose costs this file's curves stand at")] = None


@attrs.frozen(repr=False)
class Deductibles:
    amounts: Annotated[tuple[Size, ...], Option("The deductibles on the manual page")] = attrs.field(
        default=(), converter=_rising
    )
    limit_applies: Annotated[
        Literal["before", "after"], Option("Whether a claim is limited before the deductible is taken off, or after")
    ] = "before"
    alae: Annotated[
        Literal["full", "reduced"], Option("Whether ALAE per occurrence is charged on claims within the deductible")
    ] = "full"

    def __attrs_post_init__(self) -> None:
        check_sizes("amounts", self.amounts, size_limits.DEDUCTIBLES)


@attrs.frozen(repr=False)
class Scenario:
    name: Annotated[str, Option("What the sensitivity table calls it")]


@attrs.frozen(repr=False)
class Override:
    limit: Annotated[Limit, Option("The limit")]
    factor: Annotated[Factor, Option("The factor to file")]
    reason: Annotated[str, Option("Why, for the circular")]
    indicated: Annotated[Factor, Option("The indicated factor that it was judged against")]


@attrs.frozen(repr=False)
class DeclaredTable:
    name: Annotated[str | None, Option("The table's name, if not its key")] = None
    short_name: Annotated[str | None, Option("A name for column heads")] = None
    multistate: Annotated[bool, Option("Whether the curve uses every state's claims")] = False
    composite_rated: Annotated[bool, Option("Whether it takes a share of composite-rated claims")] = True
    use_claims: Annotated[bool, Option("false keeps the declared curve in a filing with claims")] = True
    weight: Annotated[Share | None, Option("Its share of basic-limit losses")] = None
    limit_weights: Annotated[Mapping[Limit, Share], Option("Each limit's share of them")] = attrs.Factory(dict)
    current: Annotated[Mapping[Limit, Factor], Option("The factors now in force")] = attrs.Factory(dict)
    factors: Annotated[Mapping[Limit, Factor], Option("The table's factors, in place of a curve")] = attrs.Factory(dict)
    empirical_las: Annotated[
        Mapping[Size, Annotated[float, Option(minimum=0.01)]], Option("What a declared curve was fitted to")
    ] = attrs.Factory(dict)
    overrides: Annotated[tuple[Override, ...], Option("Factors selected by judgment")] = ()


@attrs.frozen(repr=False)
class Sections:
    limits: Annotated[Limits, Option("The basic limit and the limits to price")]
    filing: Annotated[FilingDetails, Option("What the documents say of the filing")] = FilingDetails()
    rounding: Annotated[Rounding, Option("Printed precision")] = Rounding()
    group: Annotated[Group | None, Option("The state group")] = None
    experience: Annotated[Experience | None, Option("The windows and sources of the data")] = None
    curves: Annotated[Curves, Option("The cost level of declared curves")] = Curves()
    manual: Annotated[Manual, Option("The manual rule")] = Manual()
    deductibles: Annotated[Deductibles, Option("The deductibles to price, and their terms")] = Deductibles()
    claims: Annotated[Claims | None, Option("The claims to estimate the curves from")] = None
    book: Annotated[Book | None, Option("The policies in force")] = None
    documents: Annotated[Documents, Option("The company's look")] = Documents()
    bootstrap: Annotated[Bootstrap | None, Option("Asks for intervals around the factors")] = None
    hindsight: Annotated[Hindsight | None, Option("Asks what the method would have said in earlier years")] = None
