"""The one reader of users' tables: text or workbook, in the spellings that people and spreadsheets give them."""

from railhorizon.scenarios.io.tables.dates import dates, moments
from railhorizon.scenarios.io.tables.numbers import flags, numbers
from railhorizon.scenarios.io.tables.reading import read_table
from railhorizon.scenarios.io.tables.table import Table
from railhorizon.scenarios.io.tables.times import times

__all__ = ["Table", "dates", "flags", "moments", "numbers", "read_table", "times"]
