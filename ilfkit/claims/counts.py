"""Claims, reduced to what estimation needs. Its size doesn't grow with the number of claims."""

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

from ilfkit.plugin_api.errors import InputError, Problem
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices

if TYPE_CHECKING:
    from ilfkit.claims.histories import Histories

# How a claim stands in the layer that its size falls in.
ENDS = 0  # it counts there, and doesn't survive
UNCOVERED = 1  # it is below its limit, but the policy doesn't cover the whole layer
CENSORED = 2  # it reached its limit
STATUSES = (ENDS, UNCOVERED, CENSORED)

#: What an open claim is worth as evidence, in credibility and in the tail's fit. A settled one is worth 1.
OPEN_CLAIM_EVIDENCE = 0.5

#: It follows the reason for leaving out rows that development still draws on.
FOR_DEVELOPMENT_ONLY = ", kept for development only"


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Cells:
    """Claims that are alike in every way that estimation can see share one entry."""

    #: A position among the filing's tables. One past the last is unclassified.
    table: Indices
    outside: Flags
    excess: Flags
    year: Indices  # 0 if unknown
    lag: Indices  # from 1; 0 if unknown
    #: The first layer that lies wholly above the attachment point.
    entry: Indices
    #: The layer that holds the size. One past the last is above all boundaries.
    layer: Indices
    status: Indices
    count: Array
    rows: Array
    #: The average trended ground-up size.
    size: Array
    #: The total paid, before trend. It is summed only for a company's filing, like `states` and `dollars_left_out`.
    paid: Array | None = None
    #: The first layer that the policy doesn't wholly cover, where the filing's survival estimator may need it.
    cover: Indices | None = None
    #: Of developed claims, what one is worth as evidence, where a settled claim is worth 1.
    evidence: Array | None = None


@attrs.frozen(repr=False, eq=False, kw_only=True)
class ClaimsByLimit:
    """Classified ground-up claims by their untrended policy limit: whole dollars, or infinite where there is none."""

    table: Indices
    outside: Flags
    year: Indices
    limit: Array
    #: In a filing of pairs, the second limit. It is 0 where the claims don't give one.
    aggregate: Array
    count: Array
    basic_losses: Array


@attrs.frozen(repr=False)
class PaidAlae:
    """Of one table's settled ground-up occurrences in the accident window, those without payment among them."""

    occurrences: float
    alae: float
    indemnity: float

    @property
    def ratio(self) -> float:
        return float(self.alae / self.indemnity)


@attrs.frozen(repr=False, kw_only=True)
class OpenClaims:
    """The open occurrences of the accident window that are left out. Amounts are before trend."""

    occurrences: float
    #: How many of them were last seen before the latest valuation.
    missing_from_latest: float
    paid: float
    #: None where the claims give no reserves.
    incurred: float | None
    #: Their share of the incurred of all the window's occurrences.
    share_of_incurred: float | None
    #: A large occurrence has at least this much incurred.
    large_from: float
    #: How many of them are large, and how many of all the window's occurrences are.
    large: float
    all_large: float
    share_of_large: float | None


@attrs.frozen(repr=False)
class InputFile:
    name: str
    sha256: str


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Counts:
    boundaries: Array
    cells: Cells
    #: The same claims, always with their `cover`. They are more cells, and so slower to resample.
    cells_with_cover: Cells
    by_limit: ClaimsByLimit
    has_limits: bool
    has_reserves: bool = False
    #: The first and last fiscal year of each window, where the claims have dates.
    accident_years: tuple[int, int] | None
    payment_years: tuple[int, int] | None
    rows_read: int
    left_out: Mapping[str, int]
    states: tuple[str, ...] = ()
    dollars_left_out: Mapping[str, float] = attrs.Factory(dict)
    files: tuple[InputFile, ...]
    #: The rows among those left out that couldn't be read.
    unreadable_rows: int = 0
    findings: tuple[Finding, ...] = ()
    #: The findings that the claims aren't what the filing takes them for, which may also explain a later refusal.
    possible_causes: tuple[Finding, ...] = ()
    #: The filing's, before trend.
    threshold: float = 0
    #: For each table, how many of the lowest layers the threshold or deductibles hide. Their claims stay in the cells.
    hidden_layers: tuple[int, ...] = ()
    #: By table.
    alae: Mapping[str, PaidAlae] = attrs.Factory(dict)
    #: The latest valuation date, where the claims have one.
    valued: datetime.date | None = None
    open_left_out: OpenClaims | None = None
    #: Kept only for development and hindsight. Unlike the rest, it grows with the number of claims.
    histories: "Histories | None" = None

    def counted_from(self, hidden_layers: int) -> float:
        """The trended size at which so many hidden layers end."""
        return float(self.boundaries[hidden_layers - 1]) if hidden_layers else 0

    def with_possible_causes(self, error: InputError) -> InputError:
        """A run that is refused prints no warnings, though one of them may give the cause."""
        causes = [Problem("this may be the cause", str(finding)) for finding in self.possible_causes]
        return InputError(*error.problems, *causes) if causes else error
