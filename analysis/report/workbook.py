"""A result's tables as one workbook."""

from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.many_days import ManyDays
from railhorizon.analysis.report.tables.ordered_measures import measures_told
from railhorizon.analysis.report.tables.times import clock
from railhorizon.analysis.report.tables.yards import ShuntingOrder, YardWork
from railhorizon.analysis.report.writing import ReportSubject
from railhorizon.analysis.results.statistics import means_of
from railhorizon.analysis.results.study import Study
from railhorizon.analysis.results.validation import Validation
from railhorizon.analysis.results.vulnerability import Vulnerability
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.output import replacing_file
from railhorizon.sim import Result

MAX_SHEET_ROWS = 2**20 - 1  # of a sheet, below its header


def write_workbook(subject: ReportSubject, path: Path | str) -> None:
    """A sheet for each table. Text is stored as text, so that none of it can run as a formula."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book, tables = Workbook(write_only=True), _tables(subject)
    if large := [name for name, table in tables.items() if len(table) > MAX_SHEET_ROWS]:
        raise InputError(f"{path}: {large[0]} has more than the {MAX_SHEET_ROWS:,} rows that a sheet can hold")

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value))
        text.data_type = "s"
        return text if value else None

    with replacing_file(path) as draft:
        for name, table in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for number, (column, cells) in enumerate(table.head(100).items(), 1):
                texts = [str(column), *(each for each in cells if isinstance(each, str))]
                sheet.column_dimensions[get_column_letter(number)].width = min(max(10, *map(len, texts)) + 2, 50)
            for row in (table.columns, *table.astype(object).to_numpy().tolist()):
                sheet.append([cell(sheet, value) for value in row])
        book.save(draft)


def _tables(subject: ReportSubject) -> Mapping[str, pd.DataFrame]:
    if isinstance(subject, Validation | Vulnerability):
        return subject.tables
    if not isinstance(subject, Result):
        many = ManyDays.of_study(subject) if isinstance(subject, Study) else ManyDays.of_replays({"replay": subject})
        return {"overview": _means(many), **subject.tables}
    day = ReportDay(subject)
    yards = YardWork(day)
    orders = pd.DataFrame(list(chain(*yards.orders.values())), columns=list(ShuntingOrder._fields))
    shunting = orders.assign(
        station=orders["station"].map(day.names),
        minute=orders["minute"].map(clock),
        units=orders["units"].map("+".join),
    )
    return {
        "overview": _overview(subject),
        **subject.tables,
        **({"measures": pd.DataFrame(told)} if (told := measures_told(day)) else {}),
        "shunting": shunting.rename(columns={"minute": "time"}),
        "off_balances": yards.off_balances,
    }


def _overview(result: Result) -> pd.DataFrame:
    overview = result.overview
    if "extra_cost" in result.summary:
        overview.loc["extra cost"] = 0.0, result.summary["extra_cost"]
        overview = overview.loc[list(dict.fromkeys(["extra cost", "total cost", *overview.index]))]
    return overview.reset_index(names="figure")


def _means(many: ManyDays) -> pd.DataFrame:
    """Of the runs as they are stored, so that a column means the same on every sheet."""
    means = means_of(many.every_run, many.variants, many.measures, many.confidence)
    return means.reset_index(names="variant")
