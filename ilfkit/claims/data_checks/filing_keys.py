"""Keys of the filing that the claims, or its other keys, don't bear out."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.config.data_sections import Claims
from ilfkit.config.toml_text import key
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.values import Indices
from ilfkit.text import counted, excerpt, fold, listing


def lag_weights_of_all_claims(filing: Filing, claims: Claims) -> Iterator[Finding]:
    declared = {}
    for table in filing.tables.values():
        if table.weighs_lags and table.components["lag"].model is not None:
            declared[table.key] = table.name
    if claims.threshold and declared:
        yield Finding(
            "lag_weights_of_all_claims",
            f"The declared lag weights of {listing(declared.values())} are applied to large claims alone, "
            "which settle later than the rest.",
            advice="Declare the weights of claims above the threshold, or let them be estimated.",
            tables=tuple(declared),
        )


def unused_alae(filing: Filing, claims: Claims) -> Iterator[Finding]:
    models = [table.components["alae"] for table in filing.tables.values() if "alae" in table.components]
    are_ours = all(alae.is_default for alae in models)  # another may use them in its own way
    if "alae" in claims.columns and are_ours and not any(alae.arguments.get("from_claims") for alae in models):
        sections = [f"[tables.{key(table.key)}.alae]" for table in filing.tables.values() if table.estimated]
        yield Finding(
            "unused_alae",
            "The claims give their ALAE, but no table takes its ALAE ratio from them.",
            advice=f"To do so, set from_claims = true under {listing(sections)}.",
            gravity="notable",
        )


def persons_gathered_by_accident(filing: Filing, claims: Claims, columns: Collection[str]) -> Iterator[Finding]:
    if filing.sections.limits.pairs != "person/accident" or "occurrence_id" not in columns:
        return
    header = claims.columns.get("occurrence_id", "occurrence_id")
    if re.search(r"\b(occ|acc|incident|event)", fold(header)):
        yield Finding(
            "persons_gathered_by_accident",
            f'Rows that share their "{excerpt(header)}" are added up as one person\'s claim.',
            advice="If they can be several people's, name a column that tells claimants apart as occurrence_id, "
            "in columns under [claims].",
        )


def missing_second_limits(filing: Filing, claims: Claims, counts: Counts) -> Iterator[Finding]:
    """They matter only where the claims give the limit weights."""
    if not filing.sections.limits.pairs or not counts.has_limits or filing.sections.book:
        return
    by_limit = counts.by_limit
    positions = [n for n, table in enumerate(filing.tables.values()) if not table.declared.limit_weights]
    weighed = np.isin(by_limit.table, positions) & ~by_limit.outside
    remedy = "If a column has the second limits, name it as aggregate, in columns under [claims]."
    if "aggregate" in claims.columns:
        remedy = "Fill them in."

    lacking = weighed & (by_limit.aggregate == 0)
    claims_lacking = by_limit.count[lacking].sum()
    has_pairs = "aggregate" in claims.columns or (by_limit.aggregate > by_limit.limit).any()
    if claims_lacking:
        yield Finding(
            "claims_without_aggregate",
            f"The aggregate is missing for {counted(claims_lacking, 'claim')}, whose tables have no average factor.",
            advice=f"{remedy} Or give limit_weights.",
            tables=_table_keys(filing, by_limit.table[lacking]),
        )
    elif filing.sections.limits.pairs == "person/accident" and weighed.any() and not has_pairs:
        yield Finding(
            "claims_without_accident_limit",
            "In the limit weights, each claim's one limit holds for the person and the accident alike.",
            advice=remedy,
            gravity="notable",
            tables=_table_keys(filing, by_limit.table[weighed]),
        )


def _table_keys(filing: Filing, positions: Indices) -> tuple[str, ...]:
    return tuple(table for position, table in enumerate(filing.tables) if position in positions)
