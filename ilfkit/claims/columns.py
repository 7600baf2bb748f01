"""Which columns to read from the claims."""

import typing
from collections.abc import Collection, Mapping

import attrs

from ilfkit.config.data_sections import NAMED_ONLY, Claims, ColumnName
from ilfkit.config.source import Node
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.header import Request
from ilfkit.text import fold

#: The columns that can give each time, the most exact first.
ACCIDENT = ("accident_date", "accident_year")
PAYMENT = ("payment_date", "payment_year", "lag")
DATES = ("accident_date", "payment_date", "valued", "report_date", "close_date")


def time_columns(names: Collection[str]) -> tuple[str | None, str | None]:
    """The columns that give the time of the accident and of the payment. A close date stands for a payment date."""
    payment = "payment_date" if "close_date" in names else _most_exact(PAYMENT, names)
    return _most_exact(ACCIDENT, names), payment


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
    amount = "incurred" if "incurred" in named and "indemnity" not in named else "indemnity"
    if amount not in usual | named:
        raise InputError(node.problem("leaves no indemnity column", "Name one."))
    if "aggregate" in named and not claims.limit_pairs:
        remedy = 'Remove it. Or if it is the limit per accident, set limit_pairs = "person/accident" under [claims].'
        raise InputError(node.at("aggregate").problem("isn't used, since the filing has single limits", remedy))
    if "incurred" in named:
        usual.pop("reserve", None)
    for group in (ACCIDENT, PAYMENT):
        if named.keys() & group:  # a column that the filing names beats one that merely has the usual name
            usual = {name: header for name, header in usual.items() if name not in group}
    filters = {only_name(header): header for header in claims.only}
    needed = ["table"] if claims.classes else []
    if "aggregate" in named:
        needed.append("policy_limit")
    return Request(
        headers={name: name for name in needed} | usual | named | filters,
        required=list(dict.fromkeys([amount, *named, *needed, *filters])),
        amounts=[amount, "alae"],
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


def with_indemnity(block: Block) -> Block:
    """A loss run may give only incurred, which is the indemnity of a claim that has closed."""
    if block.has("indemnity"):
        return block
    positions = {**block.header.positions, "indemnity": block.header.positions["incurred"]}
    return attrs.evolve(block, header=attrs.evolve(block.header, positions=positions))


def gives_only_incurred(block: Block) -> bool:
    return block.header.positions["indemnity"] == block.header.positions.get("incurred")


def check_columns(filing: Filing, claims: Claims, block: Block, columns: set[str]) -> None:
    """Stops unless a file's columns can serve the filing."""
    label = block.label
    if "table" not in columns and sum(table.estimated for table in filing.tables.values()) > 1:
        remedy = (
            "Add one, or give its header as table in columns, under [claims]. "
            "If all the claims are of one table, set use_claims = false for the others."
        )
        raise refuse("has no table column, and the filing has several tables", remedy, label)
    if "valued" in columns and "occurrence_id" not in columns:
        remedy = "Add the header of the claim number to columns under [claims], as occurrence_id."
        raise refuse("has valuation dates, but no occurrence_id to match a claim's valuations by", remedy, label)
    has_reserves = "occurrence_id" in columns and columns & {"reserve", "incurred", "status"}
    if claims.reserves == "running" and has_reserves and not columns.intersection(PAYMENT):
        raise refuse("has no payment dates to put its running reserves in order", "Add a payment_date.", label)
    if gives_only_incurred(block) and not columns & {"status", "close_date"}:
        remedy = "Name its column of paid as indemnity, or a status or a close_date, in columns under [claims]."
        raise refuse("gives incurred, but doesn't show which claims are open", remedy, label)
    if filing.develops and not columns & {"reserve", "incurred"}:
        remedy = "Name its column of case reserves as reserve, or of paid plus reserve as incurred, in columns."
        raise refuse("has no reserves, which [development] needs", remedy, label)
    if filing.keeps_histories and not columns.intersection(ACCIDENT):
        section = "[development]" if filing.develops else "[hindsight]"
        remedy = "Name an accident_date or an accident_year in columns, under [claims]."
        raise refuse(f"doesn't date its accidents, which {section} needs", remedy, label)
