"""Rows that count the same thing twice are added up only where that is known to be right.

- Where rows differ in a column that divides the passengers, such as a ticket type, class or purpose, they are added up,
  and the import says so.
- Where rows differ in any other column, such as `season`, they are refused with the column's name. A folder adds them
  up with a warning.
- Where rows differ in nothing but the count, they are added up, and the import says so. In a list by day they are
  refused.
"""

import re
from collections.abc import Callable, Sequence

from railhorizon.scenarios.arrays import Ints
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.demand.counts import Request
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.coding import repeated_rows
from railhorizon.scenarios.io.tables.sheet import folded, heading_words, is_total
from railhorizon.scenarios.io.tables.table import listed, shown

# Headings that divide one day's passengers into parts.
_PARTS = re.compile(
    r"(ticket|fare|class|purpose|product|payment|card|media|segment|concession|passenger|rider|customer|traveller|age|"
    r"gender|gate|door|car|carriage|coach|line|route|train|operator|via)s?(type|class|category|group|name|id)?"
)
SAYS_NOTHING = re.compile(r"(object|row|record)?(id)?|index|unnamed[0-9]*|notes?|remarks?|comments?")


def check_repeats(
    table: Table, keys: Sequence[Sequence[str] | Ints], what: Callable[[int], str], remedy: str, request: Request
) -> None:
    """Reports the repeats and the unused columns, or refuses the table.

    `keys` are the columns that tell rows apart, and `what` describes a row. Repeats that no column explains are refused
    with `remedy`, or without one are added up.
    """
    causes = [each for each in table.unused if not SAYS_NOTHING.fullmatch(folded(each))]
    parts = []
    if repeats := repeated_rows(keys):
        causes = [each for each in causes if any(table[each][one] != table[each][other] for one, other in repeats)]
        parts = [each for each in causes if _divides(table, each)]
        left = repeated_rows([*keys, *(table[each] for each in parts)])
        unexplained = [
            (each, one, other)
            for each in sorted(causes, key=lambda each: len(set(table[each])))
            for one, other in left
            if table[each][one] != table[each][other]
        ]
        if unexplained and not request.stored:
            cause, one, other = unexplained[0]
            raise InputError(
                f"{table.place(other)}: {what(other)} is also on row {table.rows[one]}, and column {shown(cause)} "
                f"tells them apart ({listed([table[cause][one], table[cause][other]])}); keep the rows of one "
                f"{cause}, or add them up if they are parts of one day"
            )
        if left and remedy:
            one, other = left[0]
            raise InputError(f"{table.place(other)}: {what(other)} is also on row {table.rows[one]}{remedy}")
        parts = causes if unexplained else parts
        if parts:
            request.report(f"{table.name}: rows that differ only in {listed(parts)} are added up")
        elif not request.stored:  # a folder that we wrote has repeats wherever two stations were merged
            request.report(f"{table.name}: rows that repeat another are added to it, as for {what(repeats[0][1])}")
    if unused := table.unused_account(but=parts):
        request.report(unused)
    if read := table.headings_account():
        request.report(read)


def _divides(table: Table, heading: str) -> bool:
    """Whether its rows add up to the whole, which they do not if one of them is the whole."""
    named = any(_PARTS.fullmatch(word) for word in heading_words(heading))
    return named and not any(is_total(word) for cell in set(table[heading]) for word in cell.split()[:1])
