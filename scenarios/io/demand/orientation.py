r"""Whether the rows of a matrix are origins. Labels tell; titles do not, unless they speak of rows or columns.

The rows are origins unless a label says otherwise: the corner (`Destination`, `To \ From`), the header of the rows'
totals (`Exits`), or a label over the columns (`Entry stations`). Labels that disagree are refused.
"""

import re
from collections.abc import Iterator, Sequence

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.demand.counts import COUNT_WORDS, DESTINATION_WORDS, ORIGIN_WORDS, Request
from railhorizon.scenarios.io.tables.table import shown

_IS_ORIGIN = dict.fromkeys(ORIGIN_WORDS, True) | dict.fromkeys(DESTINATION_WORDS, False)
_ROWS, _COLUMNS = ("row", "rows", "\u2193", "down"), ("column", "columns", "\u2192", "->", "across")
_IS_ROWS = dict.fromkeys(_ROWS, True) | dict.fromkeys(_COLUMNS, False)
_WORD = re.compile(r"[^\W_]+|->|[\u2192\u2193]")
_FILLER = re.compile(
    r"(station|stop|code|name|id|zone|gate|total|passenger)s?|two|letter|of|the|travell?ing|going|"
    + "|".join(COUNT_WORDS)
)


def rows_are_origins(
    beside_rows: Sequence[str], over_columns: Sequence[str], above: Sequence[str], name: str, request: Request
) -> bool:
    """`above` has all that stands over the header; the last is right above the corner, and may label either side."""
    told = [(label, role) for label in beside_rows if (role := axis_role(label, rows=True)) is not None]
    told += [(label, role) for label in over_columns if (role := axis_role(label, rows=False)) is not None]
    told += [(title, role) for title in (*beside_rows, *above) for role in _stated(title)]
    if above and not told and axis_role(above[-1], rows=True) is False:
        if not request.stored:
            raise InputError(
                f"{name}: {shown(above[-1])} above the corner could label the rows or the columns; "
                "write what the rows are, `origin` or `destination`, in the corner"
            )
        told = [(above[-1], False)]
    if not told:
        request.report(f"{name}: rows are assumed to be origins; if they are not, write `destination` in the corner")
        return True
    label, origins = told[0]
    if (against := [other for other, role in told if role != origins]) and not request.stored:
        raise InputError(
            f"{name}: {shown(label)} and {shown(against[0])} disagree on whether the rows are origins; remove one"
        )
    request.report(f"{name}: rows are read as {'origins' if origins else 'destinations'}, because of {shown(label)}")
    return origins


def axis_role(label: str, *, rows: bool) -> bool | None:
    """Whether the rows are origins, by a label of the `rows` or else of the columns. None for any other text."""
    words = _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold())
    roles = [_IS_ORIGIN[word] for word in words if word in _IS_ORIGIN]
    if not roles or not all(word in _IS_ORIGIN or word in _IS_ROWS or _FILLER.fullmatch(word) for word in words):
        return None
    if len(words) == 1 and len(words[0]) == 1:  # `O/D` is a label, but `D` may be a station
        return None
    sides = [_IS_ROWS[word] for word in words if word in _IS_ROWS]
    if len(sides) == len(roles):
        return roles[0] == sides[0]
    if len(roles) > 1:  # `From \ To` in the corner; over the columns it is a title
        return roles[0] if rows else None
    return None if "to" in words[1:-1] and words[0] == words[-1] else roles[0] == rows  # not `station to station`


def _stated(title: str) -> Iterator[bool]:
    """As in `rows are destinations`."""
    for clause in re.split(r"[,;.]", re.sub(r"\b(\w+)\Wto\W\1\b", "", title.casefold())):
        words = re.findall(r"[^\W_]{2,}", clause)
        roles = [_IS_ORIGIN[word] for word in words if word in _IS_ORIGIN]
        sides = [_IS_ROWS[word] for word in words if word.startswith(("row", "column")) and word in _IS_ROWS]
        if roles and len(roles) == len(sides):
            yield roles[0] == sides[0]
