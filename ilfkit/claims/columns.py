"""Which columns to read from the claims."""

import typing
from collections.abc import Collection, Mapping

from ilfkit.config.data_sections import NAMED_ONLY, Claims, ColumnName
from ilfkit.config.source import Node
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular.header import Request
from ilfkit.text import fold

#: The columns that can give each time, the most exact first.
ACCIDENT = ("accident_date", "accident_year")
PAYMENT = ("payment_date", "payment_year", "lag")
DATES = ("accident_date", "payment_date", "valued")


def time_columns(names: Collection[str]) -> tuple[str | None, str | None]:
    """The columns that give the time of the accident and of the payment."""
    return _most_exact(ACCIDENT, names), _most_exact(PAYMENT, names)


def _most_exact(choices: tuple[str, ...], names: Collection[str]) -> str | None:
    for name in choices:
        if name in names:
            return name
    return None


def only_name(header: str) -> str:
    """Our name for a column that `only` filters by."""
    return f"only {header}"


def claims_request(filing: Filing, claims: Claims) -> Request:
    node = filing.root.at("claims", "columns")
    named = {str(name): header for name, header in claims.columns.items()}
    usual = usual_headers([name for name in typing.get_args(ColumnName) if name not in NAMED_ONLY], named, node)
    if "indemnity" not in usual | named:
        raise InputError(node.problem("leaves no indemnity column", "Name one."))
    if "aggregate" in named and not claims.limit_pairs:
        remedy = 'Remove it. Or if it is the limit per accident, set limit_pairs = "person/accident" under [claims].'
        raise InputError(node.at("aggregate").problem("isn't used, since the filing has single limits", remedy))
    for group in (ACCIDENT, PAYMENT):
        if named.keys() & group:  # a column that the filing names beats one that merely has the usual name
            usual = {name: header for name, header in usual.items() if name not in group}
    filters = {only_name(header): header for header in claims.only}
    needed = ["table"] if claims.classes else []
    if "aggregate" in named:
        needed.append("policy_limit")
    return Request(
        headers={name: name for name in needed} | usual | named | filters,
        required=list(dict.fromkeys(["indemnity", *named, *needed, *filters])),
        amounts=["indemnity", "alae"],
        dates=DATES,
        sheets=claims.sheets,
        encoding=claims.encoding,
        missing_remedy=(
            'Give the file\'s own headers under [claims], like columns = { indemnity = "Paid Loss" }. '
            "`ilfkit new filing --claims FILE` guesses them."
        ),
        sheets_remedy='Name the one to read under [claims], or several: sheet = ["2017", "2018"].',
    )


def usual_headers(names: Collection[str], named: Mapping[str, str], node: Node) -> dict[str, str]:
    """A column is headed by its own name, unless the filing gives that header to some column."""
    taken = [fold(header) for header in named.values()]
    if len(set(taken)) < len(taken) or "" in taken:
        raise InputError(node.problem("gives a blank header, or one header twice", "Give each its own column."))
    return {name: name for name in names if fold(name) not in taken}
