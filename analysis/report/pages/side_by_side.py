"""The report of several results."""

from collections.abc import Mapping

import pandas as pd

from railhorizon.analysis.report.charts import timelines
from railhorizon.analysis.report.pages.one_day import diagram_data
from railhorizon.analysis.report.pages.rendering import packed, render
from railhorizon.analysis.report.tables.comparison import differing_trains, differing_trips
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.loads import REALISED, standing_table
from railhorizon.analysis.report.tables.ranking import ranked_days
from railhorizon.analysis.report.tables.settings import differing_settings
from railhorizon.analysis.report.tables.story import events_in_words
from railhorizon.analysis.report.tables.undisrupted import realised_measures
from railhorizon.scenarios.errors import InputError
from railhorizon.sim.results.figure_names import grouped

MAX_RESULTS = 6  # as many as there are kinds of line to tell them apart
_OF_THE_SOLVER = ["objective", "solve_seconds"]


def side_by_side(named: Mapping[str, ReportDay], verdict: str = "") -> str:
    """A `verdict` takes the place of the sentence that ranks them."""
    labels, days = list(named), list(named.values())
    if len(days) > MAX_RESULTS:
        raise InputError(f"expected at most {MAX_RESULTS} results side by side, got {len(days)}; a study compares more")
    for label, day in named.items():
        if list(day.names) != list(days[0].names):
            raise InputError(f"{label}: has other stations than {labels[0]}; expected results of one railway")
    data, shown = diagram_data(days)
    standing = [
        standing_table(day).query(f"series == '{REALISED}'").assign(series=label) for label, day in named.items()
    ]
    trips, outcomes = differing_trips(days)
    data["charts"]["standing"] = timelines.standing_compared(labels)
    data["tables"] |= {
        "standing": packed(pd.concat(standing)),
        "differing": packed(trips.join(outcomes.add_prefix("day"))),
    }
    figures = [realised_measures(day) | {name: day.result.summary[name] for name in _OF_THE_SOLVER} for day in days]
    return render(
        "side_by_side",
        ["diagram", "train", "side_by_side"],
        data,
        **shown,
        title=" against ".join(labels),
        labels=labels,
        unit=days[0].unit,
        passenger_hour=days[0].passenger_hour,
        remarks=list(dict.fromkeys(day.with_names(note) for day in days for note in day.result.summary["notes"])),
        events=[events_in_words(day) for day in days],
        ranking=verdict or ranked_days(named),
        fates=differing_trains(days),
        figures=figures,
        measures=grouped(figures) | {"The solver": _OF_THE_SOLVER},
        differing=trips["line"].value_counts().to_dict(),
        settings=differing_settings([day.result for day in days]),
    )
