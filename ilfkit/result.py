"""A filing's result, and its forms as JSON and CSV."""

import csv
import html
import io
import json
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from ilfkit.filing.model import Component
from ilfkit.options import fields_of, values_of
from ilfkit.plain import plain
from ilfkit.review.compare import Comparison
from ilfkit.review.counts import InputFile
from ilfkit.review.estimate import lag_weights
from ilfkit.review.factors import Factors, Priced
from ilfkit.review.review import Review
from ilfkit.review.usage import facts, usage
from ilfkit.text import csv_text
from ilfkit.values import Empirical

RESULT_FORMAT = 1
COST_KEYS = ("las", "alae", "ulae", "process_risk", "parameter_risk")
FACTOR_KEYS = ("indicated", "selected", "current", "indicated_change", "selected_change")


@attrs.frozen(eq=False, repr=False)
class Result:
    """What `ilfkit.run` returns. It shows as a table in a notebook."""

    _review: Review
    #: Runs the filing that this one extends, which only the documents need.
    _find_deviation: Callable[[], Comparison | None]

    @property
    def _deviation(self) -> Comparison | None:
        return self._find_deviation()

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._review.warnings

    def to_dict(self) -> dict[str, Any]:
        """The JSON result, as a new dict."""
        review, heading = self._review, self._review.filing.sections.filing
        keys = ("state", "effective", "publisher", "circular", "designation")
        return plain(  # type: ignore[no-any-return]
            {
                "format": RESULT_FORMAT,
                "filing": {key: getattr(heading, key) for key in keys}
                | {"basic_limit": review.filing.sections.limits.basic},
                "tables": {key: _table(review, table) for key, table in review.tables.items()},
                "overall": factors_of(review.overall) | {"risk_load_share": review.overall.risk_load_share},
                "claims": _claims(review),
                "sensitivity": [_scenario(name, scenario) for name, scenario in review.scenarios.items()] or None,
                "files": [attrs.asdict(file) for file in input_files(review)],
                "warnings": review.warnings,
            },
            json=True,
        )

    def __repr__(self) -> str:
        return f"<Result of {self._review.filing.stem}: {', '.join(self._review.tables)}>"

    def _repr_html_(self) -> str:
        head, *rows = (["<td>" + html.escape(cell) + "</td>" for cell in row] for row in _flat_rows(self._review))
        body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
        notes = "".join(f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings)
        return (
            f"<table><thead><tr>{''.join(head).replace('td>', 'th>')}</tr></thead><tbody>{body}</tbody></table>{notes}"
        )


def input_files(review: Review) -> list[InputFile]:
    filing = review.filing
    suppliers = [c.supplied.supplier for table in review.settled.values() for c in table.components.values()]
    files = [InputFile(file.source.path.name, file.source.sha256) for file in filing.chain]
    files += [InputFile(file.path.name, file.sha256) for file in filing.data_files]
    files += review.counts.files if review.counts else ()
    files += [InputFile(supplier.name, supplier.sha256) for supplier in suppliers if supplier.sha256]
    return list(dict.fromkeys(files))


def to_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=1) + "\n"


def to_csv(result: Result) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for key, *rest in _flat_rows(result._review):
        writer.writerow([csv_text(key), *rest])
    return text.getvalue()


def _flat_rows(review: Review) -> Iterator[list[str]]:
    rounding = review.filing.sections.rounding
    decimals = dict.fromkeys(COST_KEYS, rounding.costs) | dict.fromkeys(FACTOR_KEYS[:3], rounding.factors)
    decimals |= dict.fromkeys(FACTOR_KEYS[3:], 3)
    if review.intervals:
        decimals |= dict.fromkeys(("las_low", "las_high"), rounding.costs)
        decimals |= dict.fromkeys(("factor_low", "factor_high"), rounding.factors + 1)
    yield ["table", "limit", *decimals]
    for key, table in review.tables.items():
        for row in rows_of(review, table):
            cells = ("" if row[name] is None else f"{row[name]:.{places}f}" for name, places in decimals.items())
            yield [key, str(row["limit"]), *cells]


def rows_of(review: Review, table: Priced) -> list[dict[str, Any]]:
    rows, intervals = [], review.intervals.get(table.settled.table.key)
    for n, limit in enumerate(review.filing.sections.limits.filed):
        rows.append({key: getattr(table.rows[limit], key) for key in ("limit", *COST_KEYS, *FACTOR_KEYS, "unrounded")})
        for name in ("las", "factor") if review.intervals else ():
            rows[-1][f"{name}_low"], rows[-1][f"{name}_high"] = (
                getattr(intervals, name)[:, n] if intervals else (None, None)
            )
    return rows


def factors_of(factors: Factors) -> dict[str, Any]:
    return {key: getattr(factors, key) for key in FACTOR_KEYS}


def _table(review: Review, table: Priced) -> dict[str, Any]:
    settled, estimate = table.settled, table.settled.estimate
    curve, lag = settled.components["severity"], settled.components.get("lag")
    parameters = {
        key: value for key, value in values_of(curve.model).items() if fields_of(curve.supplied.cls)[key].required
    }
    intervals, asked = review.intervals.get(settled.table.key), review.filing.sections.bootstrap
    return {
        "name": settled.table.name,
        "weight": settled.weight,
        "limit_weights": settled.limit_weights or None,
        "components": {kind: _component(table, component) for kind, component in settled.components.items()},
        "rows": rows_of(review, table),
        "average": factors_of(table.average),
        "inconsistent_limits": table.faults,
        "severity": {"means": None, "weights": None} | parameters,
        "lag": lag and {"ratios": getattr(lag.model, "ratios", None), "weights": lag_weights(lag)},
        "tail": estimate and values_of(settled.components["tail"].model),
        "empirical": estimate and _empirical(estimate.own) | {"claims": estimate.own.claims},
        "smoothed": estimate and _empirical(estimate.smoothed),
        "blended": estimate and estimate.blended and _empirical(estimate.blended) | {"z": estimate.z},
        "claims_by_lag": estimate and estimate.claims_by_lag,
        "bootstrap": intervals
        and asked
        and {"level": asked.level, "replicates": intervals.replicates, "failed": intervals.failed},
    }


def _empirical(data: Empirical) -> dict[str, Any]:
    return {"boundaries": [round(size) for size in data.boundaries], "survival": data.survival, "las": data.las}


def _component(table: Priced, component: Component) -> dict[str, Any]:
    supplier, found = component.supplied.supplier, facts(component, usage(table, component))
    return {"model": component.supplied.name, "plugin": supplier.name, "version": supplier.version, "facts": found}


def _claims(review: Review) -> dict[str, Any] | None:
    if not (counts := review.counts):
        return None
    cells, names = counts.cells, [*review.tables, None]
    slots, which = np.unique(np.column_stack([cells.table, cells.year, cells.lag]), axis=0, return_inverse=True)
    totals = np.bincount(which.ravel(), cells.count)
    return {
        "read": counts.rows_read,
        "used": review.rows_used,
        "left_out": review.left_out,
        "occurrences": [
            {"table": names[table], "accident_year": year or None, "lag": lag or None, "count": round(total)}
            for (table, year, lag), total in zip(slots.tolist(), totals, strict=True)
        ],
    }


def _scenario(name: str, review: Review) -> dict[str, Any]:
    keys = ("limit", "las", "indicated", "unrounded")
    tables = {
        key: [{k: row[k] for k in keys} for row in rows_of(review, table)] for key, table in review.tables.items()
    }
    return {
        "name": name,
        "changes": review.filing.own_settings,
        "tables": tables,
        "overall": factors_of(review.overall),
    }
