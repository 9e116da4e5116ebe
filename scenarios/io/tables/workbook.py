"""Excel workbooks, with each cell turned into the text that it would have in a clean CSV file."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.tables.cells import cell_text
from railhorizon.scenarios.io.tables.sheet import Sheet

_XLSX = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"


def is_workbook(start: bytes) -> bool:
    return start.startswith((_XLSX, _XLS))


def workbook_sheets(content: bytes, name: str) -> dict[str, Sheet]:
    """The sheets by their titles."""
    limits.check_size(len(content), limits.MAX_WORKBOOK_BYTES, name)
    with _refusing_damage(name):
        readers = _xlsx(content, name) if content.startswith(_XLSX) else _xls(content)
    return {title: Sheet(f"{name}, sheet {title}", partial(_records, read, name)) for title, read in readers.items()}


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # neither library has one error for a damaged file
        raise InputError(f"{name}: not an .xlsx or .xls workbook, or a damaged or locked one") from error


def _records(read: "partial[Iterator[list[str]]]", name: str) -> Iterator[list[str]]:
    cells = 0
    with _refusing_damage(name):
        for row, record in enumerate(read()):
            cells += len(record)
            limits.check_limit(row, limits.MAX_ROWS, "rows", name)
            limits.check_limit(cells, limits.MAX_CELLS, "cells", name)
            yield record


def _xlsx(content: bytes, name: str) -> "dict[str, partial[Iterator[list[str]]]]":
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.check_size(unpacked, limits.MAX_WORKBOOK_BYTES, f"{name}, unpacked")
    with warnings.catch_warnings(action="ignore"):  # about styles, which play no part
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: partial(_xlsx_rows, sheet) for sheet in book.worksheets}


def _xlsx_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for row in sheet.iter_rows():
        yield ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row]


def _xls(content: bytes) -> "dict[str, partial[Iterator[list[str]]]]":
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    return {sheet.name: partial(_xls_rows, book, sheet.get_rows) for sheet in book.sheets()}


def _xls_rows(book: Any, rows: Any) -> Iterator[list[str]]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_time = 0 <= value < 42  # nobody means the first weeks of 1900
            value = datetime.timedelta(value) if is_time else xlrd.xldate_as_datetime(value, book.datemode)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(value, style.format_str if style else "")

    for row in rows():
        yield [text(cell) for cell in row]


def _text(value: object, number_format: str = "") -> str:
    match value:
        case int() | float() if not isinstance(value, bool):
            digits = f"{value:.15g}"  # all that a spreadsheet keeps
            return digits.zfill(len(number_format)) if set(number_format) == {"0"} else digits
        case datetime.datetime() if value.time() == datetime.time() and _is_date_alone(number_format):
            return value.date().isoformat()
    return cell_text(value)


def _is_date_alone(number_format: str) -> bool:
    """A cell that is shown as a date means the day, and not its midnight."""
    return "d" in number_format.lower() and ":" not in number_format
