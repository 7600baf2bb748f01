"""Keys of the filing that the claims, or its other keys, don't bear out."""

from collections.abc import Collection, Iterator

from ilfkit.filing.data_sections import Claims
from ilfkit.filing.model import Filing
from ilfkit.filing.writing import key
from ilfkit.tabular.text import excerpt, listing


def unmatched_filters(claims: Claims, matched: Collection[tuple[str, str]]) -> Iterator[str]:
    for header, values in claims.only.items():
        unmatched = [f'"{excerpt(value)}"' for value in values if (header, value) not in matched]
        if unmatched:
            finding = f'No row of the claims has {listing(unmatched, "or")} as its "{excerpt(header)}".'
            yield f"{finding} Check the spelling in only, under [claims]."


def lag_weights_of_all_claims(filing: Filing, claims: Claims) -> Iterator[str]:
    declared = []
    for table in filing.tables.values():
        lag = table.components["lag"] if table.estimated else None
        if lag and lag.model is not None and lag.supplied.name != "none":
            declared.append(table.name)
    if claims.threshold and declared:
        yield (
            f"The declared lag weights of {listing(declared)} are applied to large claims alone, which settle later "
            "than the rest. Declare the weights of claims above the threshold, or let them be estimated."
        )


def unused_alae(filing: Filing, claims: Claims) -> Iterator[str]:
    models = [table.components["alae"] for table in filing.tables.values() if "alae" in table.components]
    are_ours = all(alae.supplied.cls is alae.supplied.default for alae in models)  # another may use them in its own way
    if "alae" in claims.columns and are_ours and not any(alae.arguments.get("from_claims") for alae in models):
        sections = [f"[tables.{key(table.key)}.alae]" for table in filing.tables.values() if table.estimated]
        yield (
            "The claims give their ALAE, but no table takes its ALAE ratio from them. "
            f"To do so, set from_claims = true under {listing(sections)}."
        )
