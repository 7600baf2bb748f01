"""A review's figures as JSON and CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.impact import Impact
from ilfkit.analysis.provenance import sources_of, steps_of
from ilfkit.claims.counts import Counts, InputFile
from ilfkit.estimation.lag import lag_weights
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.options import fields_of, values_of
from ilfkit.plugin_api.plain import flattened, plain
from ilfkit.plugin_api.values import Empirical
from ilfkit.pricing.changes import CHANGE_DECIMALS, Factors
from ilfkit.pricing.costs import COST_KEYS
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review
from ilfkit.pricing.usage import usage
from ilfkit.text import csv_text

if TYPE_CHECKING:
    from ilfkit.analysis.claims_alone import ClaimsFactors
    from ilfkit.analysis.intervals import Intervals

RESULT_FORMAT = 1
_FACTOR_KEYS = ("indicated", "selected", "current")
_CHANGE_KEYS = ("indicated_change", "selected_change")
_FILING_KEYS = ("state", "effective", "publisher", "circular", "designation", "filer", "issued", "renewal_effective")
_FINDING_KEYS = ("code", "gravity", "tables", "text", "advice")
_TREND_KEYS = ("share_below", "years", "in_fit", "claims", "average", "at_one_mix", "fitted")
_SCENARIO_KEYS = ("las", "indicated", "unrounded")


def to_json(review: FullReview) -> str:
    return json.dumps(to_dict(review), indent=1) + "\n"


def to_dict(review: FullReview) -> dict[str, Any]:
    sections = review.filing.sections
    filing = {key: getattr(sections.filing, key) for key in _FILING_KEYS}
    filing["owner"] = review.filing.origin.owner
    filing["basic_limit"] = sections.limits.basic.limit
    filing["basic_aggregate"] = sections.limits.basic.aggregate or None
    filing["pairs"] = sections.limits.pairs
    filing["deductibles"] = sections.deductibles if sections.deductibles.amounts else None
    filing["manual_limits"] = sections.limits.on_manual_page
    figures = {
        "format": RESULT_FORMAT,
        "filing": filing,
        "replaces": _replaces(review),
        "tables": {key: table_figures(review, table) for key, table in review.tables.items()},
        "overall": factors_of(review, review.overall) | {"risk_load_share": review.overall.risk_load_share},
        "claims": _claims(review, review.counts) if review.counts else None,
        "impact": impact_figures(review.impact) if review.impact else None,
        "sensitivity": [_scenario(name, scenario) for name, scenario in review.scenarios.items()] or None,
        "files": [attrs.asdict(file) for file in input_files(review)],
        "warnings": review.warnings,
        "findings": [{key: getattr(finding, key) for key in _FINDING_KEYS} for finding in review.findings],
    }
    return dict(plain(figures, json=True))


def to_csv(review: FullReview) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for table, *figures in flat_rows(review):
        writer.writerow([csv_text(table), *figures])
    return text.getvalue()


def flat_rows(review: FullReview) -> Iterator[list[str]]:
    """The heads, and then a row for each table and limit."""
    rounding = review.filing.sections.rounding
    decimals = dict.fromkeys(COST_KEYS, rounding.costs)
    decimals |= dict.fromkeys(_FACTOR_KEYS, rounding.factors)
    decimals |= dict.fromkeys(_CHANGE_KEYS, CHANGE_DECIMALS)
    if review.intervals:
        decimals |= dict.fromkeys(("las_low", "las_high"), rounding.costs)
        decimals |= dict.fromkeys(("factor_low", "factor_high"), rounding.factors + 1)
    limit_keys = ["limit", "aggregate"] if review.filing.sections.limits.pairs else ["limit"]
    yield ["table", *limit_keys, *decimals]
    for key, table in review.tables.items():
        for row in rows_of(review, table):
            cells = ["" if row[name] is None else f"{row[name]:.{places}f}" for name, places in decimals.items()]
            yield [key, *(str(row[name]) for name in limit_keys), *cells]


def rows_of(review: FullReview, table: PricedTable) -> list[dict[str, Any]]:
    keys = (*COST_KEYS, *_FACTOR_KEYS, *_CHANGE_KEYS, "remaining_change", "unrounded")
    rows = []
    for n, limit in enumerate(review.filing.sections.limits.filed):
        row = limit.limits_by_key | {key: getattr(table.rows[limit], key) for key in keys}
        if review.intervals:
            row |= _interval_ends(review.intervals.get(table.key), n)
        rows.append(row)
    return rows


def _interval_ends(intervals: Intervals | None, n: int) -> dict[str, float | None]:
    keys = ("las_low", "las_high", "factor_low", "factor_high")
    if intervals is None:
        return dict.fromkeys(keys)
    return dict(zip(keys, (*intervals.las[:, n], *intervals.factor[:, n]), strict=True))


def factors_of(review: Review, factors: Factors) -> dict[str, Any]:
    left_by_cap = ["remaining_change"] if review.is_capped else []
    return {key: getattr(factors, key) for key in (*_FACTOR_KEYS, *_CHANGE_KEYS, *left_by_cap)}


def input_files(review: FullReview) -> list[InputFile]:
    files = [InputFile(source.path.name, source.sha256) for source in review.filing.origins]
    files += [InputFile(file.path.name, file.sha256) for file in review.filing.data_files]
    if review.counts:
        files += review.counts.files
    if review.impact:
        files += review.impact.policies.files
    if review.filing.in_force:
        files += [InputFile(name, sha256) for name, sha256 in review.filing.in_force.files]
    for table in review.tables.values():
        for component in (*table.components.values(), *table.models_that_ran):
            supplier = component.supplied.supplier
            if supplier.sha256:
                files.append(InputFile(supplier.name, supplier.sha256))
    return list(dict.fromkeys(files))


def table_figures(review: FullReview, table: PricedTable) -> dict[str, Any]:
    lag = table.components.get("lag")
    return {
        "name": table.name,
        "weight": table.weight,
        "limit_weights": table.limit_weights or None,
        "market_weights": {"weight": table.inputs.weight, "limit_weights": table.inputs.limit_weights or None},
        "steps": steps_of(review, table),
        "sources": [
            {"input": source.input, "options": source.options, **attrs.asdict(source.origin)}
            for source in sources_of(review, table)
        ],
        "components": {kind: _component(table, component) for kind, component in table.components.items()},
        "rows": rows_of(review, table),
        "average": factors_of(review, table.average),
        "deductibles": _deductibles(table) or None,
        "inconsistent_limits": table.inconsistent_limits,
        "cost_level": table.inputs.cost_level,
        "projection": _projection(table),
        "severity": _severity(table),
        "lag": {"ratios": None} | _parameters(lag.model) | {"weights": lag_weights(lag)} if lag else None,
        **_estimate(table),
        "bootstrap": _bootstrap(review, table),
        "development": _development(review, table),
        "hindsight": _hindsight(review, table),
        "large_claims": [attrs.asdict(row) for row in review.large_claims.get(table.key, ())] or None,
        "weight_in_effect": _weights_in_effect(review, table),
    }


def _weights_in_effect(review: Review, table: PricedTable) -> list[dict[str, Any]] | None:
    if not table.estimate:
        return None
    from ilfkit.pricing.weight_in_effect import weights_in_effect  # only claims need it

    return [attrs.asdict(row) for row in weights_in_effect(table, review.filing.sections.limits.sizes)] or None


def claims_trend_figures(review: FullReview) -> dict[str, Any] | None:
    trend = review.claims_trend
    if not trend:
        return None
    fits = [
        {
            "limit": fit.limit,
            "at_limit": attrs.asdict(fit.at_limit),
            "of_all_sizes": attrs.asdict(fit.of_all_sizes),
            **{key: getattr(fit, key) for key in _TREND_KEYS},
        }
        for fit in trend.fits
    ]
    return {"selected": trend.selected, "fits": fits}


def _development(review: FullReview, table: PricedTable) -> dict[str, Any] | None:
    if not review.development or not table.estimate:
        return None
    return {
        "model": table.components["development"].supplied.name,
        "valued": review.development.developer.histories.valued,
        "years": [
            attrs.asdict(year) for year in review.development.years_of_table(list(review.tables).index(table.key))
        ],
        "factors": _side_by_side(review, table, review.stages_of_development),
    }


def _hindsight(review: FullReview, table: PricedTable) -> list[dict[str, Any]] | None:
    if not review.hindsight or not table.estimate:
        return None
    looks = []
    for look in review.hindsight.looks:
        columns = {**look.then, "estimate_now": look.estimate_now, "standing_now": look.standing_now}
        factors = _side_by_side(review, table, columns)
        method = review.hindsight.methods[table.key]
        open_share = look.open_share.get(table.key)
        looks.append({"date": look.date, "method": method, "open_share": open_share, "factors": factors})
    return looks


def _side_by_side(review: Review, table: PricedTable, columns: Mapping[str, ClaimsFactors]) -> list[dict[str, Any]]:
    """A row for each limit, with the claims' own factor in each column, or None where they give none."""
    return [
        {"limit": size} | {name: by_table.get(table.key, {}).get(size) for name, by_table in columns.items()}
        for size in review.filing.sections.limits.sizes
    ]


def _deductibles(table: PricedTable) -> list[dict[str, Any]]:
    rows = []
    for cover, entry in table.deductibles.items():
        rows.append(
            cover.limits_by_key
            | {"deductible": cover.deductible, "credit": entry.credit, "factor": entry.factor, "current": entry.current}
        )
    return rows


def _replaces(review: Review) -> dict[str, Any] | None:
    if not review.filing.in_force:
        return None
    prior = review.filing.in_force.prior
    return {"designation": prior.designation, "effective": prior.implemented}


def _parameters(model: object) -> dict[str, Any]:
    """What a fit finds, or a filing must declare."""
    fields = fields_of(type(model))
    return {key: value for key, value in values_of(model).items() if fields[key].required}


def _severity(table: PricedTable) -> dict[str, Any] | None:
    if table.filed.is_only_factors:
        return None
    severity = table.components["severity"]
    model = members.projected_model(severity) or severity.model
    return {"means": None, "weights": None} | _parameters(model)


def _projection(table: PricedTable) -> dict[str, Any] | None:
    projection = table.inputs.projection
    declared = table.filed.declared_curve
    if not declared or not projection or not projection.steps:
        return None
    return {
        "of": "benchmark" if table.estimate else "curve",
        "factor": projection.factor,
        "steps": [{"from": step.start, "to": step.end, "factor": step.factor} for step in projection.steps],
        "declared": _parameters(declared.model),
        "in_severity": not table.estimate and members.projected_model(declared) is not None,
    }


def _estimate(table: PricedTable) -> dict[str, Any]:
    estimate = table.estimate
    if estimate is None:
        return dict.fromkeys(("tail", "empirical", "smoothed", "blended", "claims_by_lag"))
    return {
        "tail": values_of(table.components["tail"].model),
        "empirical": _layers(estimate.own) | {"claims": estimate.own.claims},
        "smoothed": _layers(estimate.smoothed),
        "blended": _layers(estimate.blended) | {"z": estimate.z} if estimate.blended else None,
        "claims_by_lag": estimate.claims_by_lag,
    }


def _layers(data: Empirical) -> dict[str, Any]:
    return {"boundaries": [round(size) for size in data.boundaries], "survival": data.survival, "las": data.las}


def _bootstrap(review: FullReview, table: PricedTable) -> dict[str, Any] | None:
    asked = review.filing.sections.bootstrap
    intervals = review.intervals.get(table.key)
    if not asked or not intervals:
        return None
    return {"level": asked.level, "replicates": intervals.replicates, "failed": intervals.failed}


def _component(table: PricedTable, component: Component) -> dict[str, Any]:
    return {
        "model": component.supplied.name,
        "plugin": component.supplied.supplier.name,
        "version": component.supplied.supplier.version,
        "facts": members.facts(component, usage(table, component)),
    }


def _claims(review: FullReview, counts: Counts) -> dict[str, Any]:
    cells = counts.cells
    groups, group_of_cell = np.unique(
        np.column_stack([cells.table, cells.year, cells.lag]), axis=0, return_inverse=True
    )
    totals = np.bincount(group_of_cell.ravel(), cells.count)
    keys = [*review.tables, None]  # the last is unclassified
    occurrences = [
        {"table": keys[table], "accident_year": year or None, "lag": lag or None, "count": round(total)}
        for (table, year, lag), total in zip(groups.tolist(), totals, strict=True)
    ]
    return {
        "read": counts.rows_read,
        "used": review.rows_used,
        "left_out": review.left_out,
        "dollars": review.dollars,
        "states": counts.states or None,
        "occurrences": occurrences,
        "open_left_out": attrs.asdict(counts.open_left_out) if counts.open_left_out else None,
        "trend": claims_trend_figures(review),
    }


def impact_figures(impact: Impact) -> dict[str, Any]:
    bands = [
        {
            "from": band.low,
            "to": band.high,
            "policyholders": band.policyholders,
            "indicated_policyholders": band.indicated_policyholders,
        }
        for band in impact.bands
    ]
    by_limit = [
        attrs.asdict(group, recurse=False) | group.limit.limits_by_key | {"change": group.change}
        for group in impact.by_limit
    ]
    policies = impact.policies
    return {
        "written_premium": impact.written_premium,
        "premium_change": impact.premium_change,
        "change": impact.change,
        "indicated_change": impact.indicated_change,
        "policyholders": impact.policyholders,
        "affected": impact.affected,
        "largest": impact.largest,
        "smallest": impact.smallest,
        "bands": bands,
        "by_limit": by_limit,
        "rows": {"read": policies.rows_read, "used": len(policies.premium), "left_out": policies.left_out},
    }


def _scenario(name: str, review: Review) -> dict[str, Any]:
    changes = review.filing.changes
    tables = {}
    for key, table in review.tables.items():
        rows = [table.rows[limit] for limit in review.filing.sections.limits.filed]
        tables[key] = [row.limit.limits_by_key | {name: getattr(row, name) for name in _SCENARIO_KEYS} for row in rows]
    return {
        "name": name,
        "changes": dict(flattened("", changes.plain() if changes else {})),
        "tables": tables,
        "overall": factors_of(review, review.overall),
    }
