"""The timetable that passengers count on when they are told other ends than control is.

They see the trains that really run until their next news. Beyond it, they expect the timetable that the holding
threshold gives for their own ends. Control does not allow for that in its expected loads.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Circulation, Railway, Timetable
from railhorizon.solver.timetable import adjust
from railhorizon.solver.timetable.dispatching import Dispatching


def believed_timetables(
    railway: Railway,
    told: Sequence[Announcement],
    known: Announcement | None,
    span: tuple[int, int],
    timetable: Timetable,
    circulation: Circulation,
    dispatching: Dispatching,
) -> Iterator[tuple[int, Timetable]]:
    """From the start of a span between two decisions, and from each time in it at which passengers are `told` more.

    The `timetable` is control's, by what it has `known`, with the trains as they ran. Passengers see those trains until
    they next hear something. Beyond that, they expect what the holding threshold makes of their own announced ends.
    """
    since, until = span
    for start, end in pairwise([since, *(news.time for news in told if since < news.time < until), until]):
        heard = next((news for news in reversed(told) if news.time <= start), None)
        if heard is None or known is None or heard.outages == known.outages:
            yield start, timetable
        else:
            by_rule = replace(dispatching, actions={}, lateness=None)
            heard = replace(heard, time=end, handling=known.handling, cancelled=known.cancelled)  # with the measures
            yield start, adjust(railway, heard, timetable, circulation, by_rule)
