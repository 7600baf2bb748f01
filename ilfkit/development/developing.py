"""Asks each table's model where its claims will end, and adds the claims that are yet to be reported."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from ilfkit.claims.counts import OPEN_CLAIM_EVIDENCE, Cells
from ilfkit.claims.histories import Histories
from ilfkit.development.entries import Entries, entries_of
from ilfkit.development.grouping import Groups
from ilfkit.development.late_reports import late_reports
from ilfkit.development.outcomes import LayerSums, Outcomes, final_sizes
from ilfkit.development.steps import claim_steps, grouped_steps
from ilfkit.filing.model import Filing
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.reported_claims import ReportedClaims, Steps
from ilfkit.plugin_api.values import Indices


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Developed:
    #: The reported and the unreported claims at their final sizes. Those that end with no payment are gone.
    cells: Cells
    #: By entry: what one claim is expected to add to its policy's payment, after trend, and its chance of any payment.
    added: Array
    chance_of_payment: Array


@attrs.frozen(repr=False, eq=False)
class _Pool:
    """The tables that have one model with the same options. It sees their claims together."""

    model: Component
    entries: Indices
    claim_of_step: Indices
    step_groups: Groups
    steps: Steps


class Developer:
    """Does once all that is the same in every resample."""

    def __init__(self, filing: Filing, histories: Histories, boundaries: Array) -> None:
        self.histories = histories
        self.standing = histories.latest
        #: Each claim's weight. Hindsight's histories hold claims that weren't known yet, and those have none.
        self.count = histories.claims.count * self.standing.is_known
        self.entries: Entries = entries_of(histories, self.standing, boundaries)
        self.steps = claim_steps(histories)
        self._late_reports = late_reports(histories, len(filing.tables) + 1)
        self._boundaries = boundaries

        tables_by_model: dict[str, tuple[Component, list[int]]] = {}
        for position in np.unique(histories.claims.table[self.standing.is_known]).tolist():
            model = _model_of(filing, position)
            tables_by_model.setdefault(_signature(model), (model, []))[1].append(position)
        self._pools = [self._pool(model, tables) for model, tables in tables_by_model.values()]
        #: By entry, the factors to ultimate that its model declares. They are NaN where it declares none.
        self.incurred_growth = self._declared("incurred_growth")
        self.count_growth = self._declared("count_growth")

    def _declared(self, ability: str) -> Array:
        factors = np.full(len(self.entries.age), np.nan)
        for pool in self._pools:
            factors[pool.entries] = members.growth(pool.model, ability, self.entries.age[pool.entries])
        return factors

    def _pool(self, model: Component, tables: list[int]) -> _Pool:
        is_own = np.isin(self.histories.claims.table, tables) & self.standing.is_known
        steps = self.steps.only(is_own[self.steps.claim])
        entries = np.unique(self.entries.groups.entry[is_own])
        if len(tables) > 1:  # so that a message doesn't blame one of them
            model = attrs.evolve(model, table="")
        return _Pool(model, entries, steps.claim, *grouped_steps(steps.steps))

    def unreported(self, count: Array) -> Iterator[tuple[int, Array]]:
        """Each accident year, with the number of its unreported claims that each entry stands for.

        Where a model declares the growth of the count, they are like the year's own reported claims.
        """
        groups = self.entries.groups
        by_model = groups.total(count) * (self.count_growth - 1)
        stand_ins = self._late_reports.stand_ins(count)
        for years_back in range(stand_ins.shape[1]):
            year = self.histories.latest_year - years_back
            by_chain_ladder = groups.total(count * stand_ins[self._late_reports.place, years_back])
            yield year, np.where(np.isnan(by_model), by_chain_ladder, by_model * (self.entries.year == year))

    def develop(self, count: Array, with_unreported: bool = True, last_year: float = np.inf) -> Developed:
        """`count` is each claim's weight: its own, or that of a resample. The cells stop at `last_year`."""
        reported = self.entries.groups.total(count)
        counted = reported * (self.entries.year <= last_year)
        evidence = self._evidence(counted)
        if with_unreported:
            counted = counted + sum(claims for year, claims in self.unreported(count) if year <= last_year)

        added = np.zeros(len(reported))
        chance_of_payment = np.zeros(len(reported))
        sums = LayerSums(self.entries, self._boundaries)
        for own, claims, outcomes in self._outcomes(count):
            added[own], chance_of_payment[own] = outcomes.payments(claims)
            sums.add(own, outcomes, counted[own], evidence[own])
        return Developed(cells=sums.cells(), added=added, chance_of_payment=chance_of_payment)

    def develop_by_year(self) -> Cells:
        """The reported and the unreported claims at their final sizes, with the accident years kept apart."""
        by_pool = list(self._outcomes(self.count))
        reported = self.entries.groups.total(self.count)
        years = []
        for year, unreported in self.unreported(self.count):
            of_year = reported * (self.entries.year == year)
            sums = LayerSums(self.entries, self._boundaries)
            for own, _, outcomes in by_pool:
                sums.add(own, outcomes, (of_year + unreported)[own], self._evidence(of_year)[own])
            years.append(attrs.asdict(sums.cells(year), filter=lambda _, values: values is not None))
        joined: dict[str, Any] = {name: np.concatenate([cells[name] for cells in years]) for name in years[0]}
        return Cells(**joined)

    def _evidence(self, reported: Array) -> Array:
        return np.asarray(reported * np.where(self.entries.is_open, OPEN_CLAIM_EVIDENCE, 1))

    def _outcomes(self, count: Array) -> Iterator[tuple[Indices, ReportedClaims, Outcomes]]:
        """For each pool: its entries, those as its model sees them, and the model's answer."""
        reported = self.entries.groups.total(count)
        for pool in self._pools:
            steps = attrs.evolve(pool.steps, count=pool.step_groups.total(count[pool.claim_of_step]))
            claims = self.entries.as_reported(pool.entries, reported[pool.entries], steps)
            yield pool.entries, claims, final_sizes(pool.model, claims)


def _model_of(filing: Filing, position: int) -> Component:
    """Claims of unknown table, and those of a table that keeps its curve, take the model for all tables."""
    tables = list(filing.tables.values())
    if position < len(tables) and tables[position].estimated:
        return tables[position].components["development"]
    shared = filing.unclassified.get("development")
    if shared and not shared.is_default:
        return shared
    models = [table.components["development"] for table in tables if table.estimated]
    if len({_signature(model) for model in models}) > 1:
        message = "the tables' development models differ, so claims that belong to no estimated table have none"
        raise InputError(filing.root.at("development").problem(message, "Add a [development] for those claims."))
    return models[0]


def _signature(development: Component) -> str:
    return f"{development.supplied.name} {development.model!r}"
