"""Which files and columns hold a filing's claims."""

import typing
from collections.abc import Collection

from ilfkit.filing.data_sections import NAMED_ONLY, Claims, ColumnName
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular.header import Request
from ilfkit.tabular.text import fold

#: The columns that can give each time, the most exact first.
ACCIDENT = ("accident_date", "accident_year")
PAYMENT = ("payment_date", "payment_year", "lag")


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


def request_for(filing: Filing, claims: Claims) -> Request:
    node = filing.root.at("claims", "columns")
    mapped: dict[str, str] = {name: header for name, header in claims.columns.items()}  # noqa: C416
    taken = [fold(header) for header in mapped.values()]
    if len(set(taken)) < len(taken) or "" in taken:
        raise InputError(node.problem("gives a blank header, or one header twice", "Give each its own column."))
    usual = {name: name for name in typing.get_args(ColumnName) if fold(name) not in (*taken, *NAMED_ONLY)}
    if "indemnity" not in usual | mapped:
        raise InputError(node.problem("leaves no indemnity column", "Name one."))
    for group in (ACCIDENT, PAYMENT):
        if mapped.keys() & group:  # a column that the filing names beats one that merely has the usual name
            usual = {name: header for name, header in usual.items() if name not in group}
    filters = {only_name(header): header for header in claims.only}
    needed = ["table"] if claims.classes else []
    return Request(
        headers={name: name for name in needed} | usual | mapped | filters,
        required=list(dict.fromkeys(["indemnity", *mapped, *needed, *filters])),
        amounts=["indemnity", "alae"],
        dates=["accident_date", "payment_date", "valued"],
        sheets=claims.sheets,
        encoding=claims.encoding,
        missing_remedy=(
            'Give the file\'s own headers under [claims], like columns = { indemnity = "Paid Loss" }. '
            "`ilfkit new filing --claims FILE` guesses them."
        ),
        sheets_remedy='Name the one to read under [claims], or several: sheet = ["2017", "2018"].',
    )
