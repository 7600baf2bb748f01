"""Lays a table out as a claim system's report might, in a random combination of forms."""

import datetime
import itertools
from decimal import Decimal

import attrs
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
import xlwt


@attrs.frozen
class Table:
    header: list[str]
    #: In order of group. The first column is an id, the second the group and the last a note.
    rows: list[list]
    amount: int
    limit: int


@attrs.define
class Report:
    """What was written, counted while writing."""

    file: str
    forms: list[str]
    rows: int = 0
    totals: int = 0
    headings: int = 0
    empty: int = 0
    hidden: bool = False
    sheets: int = 1

    @property
    def left_out(self):
        counts = {"empty row": self.empty, "total row": self.totals, "title or repeated header": self.headings}
        return {reason: count for reason, count in counts.items() if count}


def write_report(folder, table, chance):
    kind = chance.choice(["csv", "csv", "xlsx", "xlsx", "xls", "parquet"])
    report = Report(f"report.{kind}", [kind])

    def maybe(form, odds=0.5):
        if chance.random() < odds:
            report.forms.append(form)
        return form in report.forms

    rows = _with_dates(table.rows, chance, report)
    if kind == "parquet":
        _parquet(folder, table, rows, report, maybe)
        return report
    groups = [list(group) for _, group in itertools.groupby(rows, key=lambda row: row[1])]
    parts = [groups[:2], groups[2:]] if kind != "csv" and maybe("sheets", 0.3) else [groups]
    report.sheets = len(parts)
    for form in ("titles", "headers", "gaps", "grand", "subtotals", "labels", "above", "grand above", "footer"):
        maybe(form, 0.3 if "above" in form else 0.5)
    sheets = [_lines(table, part, report) for part in parts]
    if kind == "csv":
        _csv(folder / report.file, table, sheets[0], chance, maybe)
    else:
        _workbook(folder / report.file, table, sheets, report, maybe)
    return report


def _with_dates(rows, chance, report):
    forms = {
        "days": lambda date: date,
        "months": lambda date: f"{date:%b-%Y}",
        "month numbers": lambda date: date.year * 100 + date.month,
        "quarters": lambda date: f"{date.year}Q{(date.month + 2) // 3}",
    }
    form = chance.choice(["days", "days", *forms])
    report.forms.append(form)
    return [[forms[form](cell) if isinstance(cell, datetime.date) else cell for cell in row] for row in rows]


def _lines(table, groups, report):
    forms = report.forms
    width = len(table.header)

    def total(rows, label):
        report.totals += 1
        line = [label if "labels" in forms else None, *[None] * (width - 1)]
        line[table.amount] = sum(row[table.amount] for row in rows)
        return line

    def heading(*cells):
        report.headings += 1
        return [*cells, *[None] * (width - len(cells))]

    lines = []
    for number, group in enumerate(groups):
        if number and "gaps" in forms:
            report.empty += 1
            lines.append([None] * width)
        if "titles" in forms:
            lines.append(heading(f"Region: {group[0][1]}"))
        if number and "headers" in forms:
            lines.append(heading(*table.header))
        subtotal = [total(group, "Subtotal" if number % 2 else f"{group[0][1]} total")] if "subtotals" in forms else []
        lines += [*subtotal, *group] if "above" in forms else [*group, *subtotal]
    if "grand" in forms:
        grand = total([row for group in groups for row in group], "Grand Total")
        lines.insert(0 if "grand above" in forms else len(lines), grand)
    if "footer" in forms:
        lines.append(heading("Printed for the actuary", None, "Page 1 of 1"))
    report.rows += len(lines)
    return [["Loss run"], [], table.header, *lines]


def _csv(path, table, lines, chance, maybe):
    notes = [""]
    for form, note in (("inches", '"12\\" pipe"'), ("dittos", '"'), ("bare inches", '5" x'), ("notes", '"a,\nb"')):
        if maybe(form, 0.4):
            notes.append(note)
    delimiter = ";" if maybe("semicolons", 0.3) else ","
    texts = []
    for line in lines:
        cells = ["" if cell is None else str(cell) for cell in line]
        if len(line) > 2 and line[1] and line != table.header:
            cells[-1] = chance.choice(notes)
        texts.append(delimiter.join(cells) + "\n")
    path.write_text("".join(texts), encoding="utf-8")


def _workbook(path, table, sheets, report, maybe):
    from_1904 = maybe("1904")
    merged = maybe("merged")
    serials = maybe("serials")
    report.hidden = maybe("hidden", 0.2)
    book = _Xls(path, from_1904) if path.suffix == ".xls" else _Xlsx(path, from_1904)
    if maybe("cover"):
        book.add_sheet("Cover")
        book.write(0, 0, "Prepared for the actuary")
        book.write(60_000, 200, 1)
    for number, lines in enumerate(sheets):
        book.add_sheet(f"Part {number}")
        for row, line in enumerate(lines):
            for column, cell in enumerate(line):
                if isinstance(cell, datetime.date):
                    epoch = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
                    book.write(row, column, (cell - epoch).days, is_date=not serials)
                elif cell is not None:
                    book.write(row, column, float(cell) if isinstance(cell, Decimal) else cell)
        limits = [line[table.limit] if len(line) > table.limit else None for line in lines]
        for limit, run in itertools.groupby(range(len(lines)), key=limits.__getitem__):
            first, *others = run
            if merged and others and isinstance(limit, int):
                book.merge(first, others[-1], table.limit, limit)
        if report.hidden:
            book.hide(next(row for row, limit in enumerate(limits) if isinstance(limit, int)))
    book.close()


class _Xlsx:
    def __init__(self, path, from_1904):
        self.book = xlsxwriter.Workbook(path, {"date_1904": from_1904})
        self.date = self.book.add_format({"num_format": "mm/dd/yy"})
        self.close = self.book.close

    def add_sheet(self, name):
        self.sheet = self.book.add_worksheet(name)

    def write(self, row, column, value, is_date=False):
        self.sheet.write(row, column, value, self.date if is_date else None)

    def merge(self, top, bottom, column, value):
        self.sheet.merge_range(top, column, bottom, column, value, self.book.add_format())

    def hide(self, row):
        self.sheet.set_row(row, options={"hidden": True})


class _Xls:
    def __init__(self, path, from_1904):
        self.book = xlwt.Workbook()
        self.book.dates_1904 = from_1904
        self.date = xlwt.easyxf(num_format_str="mm/dd/yy")
        self.path = path

    def add_sheet(self, name):
        self.sheet = self.book.add_sheet(name, cell_overwrite_ok=True)

    def write(self, row, column, value, is_date=False):
        self.sheet.write(row, column, value, *[self.date] * is_date)

    def merge(self, top, bottom, column, value):
        self.sheet.write_merge(top, bottom, column, column, value)

    def hide(self, row):
        self.sheet.row(row).hidden = True

    def close(self):
        self.book.save(self.path)


def _parquet(folder, table, rows, report, maybe):
    columns = {name: pa.array(cells) for name, cells in zip(table.header, zip(*rows, strict=True), strict=True)}
    names = table.header
    if maybe("wide decimals"):
        columns[names[table.amount]] = columns[names[table.amount]].cast(pa.decimal256(76, 38))
    if maybe("uuids"):
        columns[names[0]] = pa.array([number.to_bytes(16, "big") for number in range(len(rows))], pa.uuid())
    if maybe("zones") and "days" in report.forms:
        zone = datetime.timezone(datetime.timedelta(hours=5, minutes=30))
        for name, column in columns.items():
            if pa.types.is_date(column.type):
                midnights = [datetime.datetime.combine(day, datetime.time(), zone) for day in column.to_pylist()]
                columns[name] = pa.array(midnights, pa.timestamp("us", "+05:30"))
    if maybe("nested notes"):
        columns[names[-1]] = pa.array([{"text": ["a"]}] * len(rows))
    report.rows = len(rows)
    if maybe("partitions"):
        pq.write_to_dataset(pa.table(columns), folder / report.file, partition_cols=[names[1], names[table.limit]])
        (folder / report.file / "_SUCCESS").touch()
    else:
        pq.write_table(pa.table(columns), folder / report.file)
