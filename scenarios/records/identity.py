"""Which rows are one train, and which spellings are one station.

- If several operators use one number, each train gets its operator's name in front, as in `North 101`.
- If a number ends and starts again elsewhere, the later train is `101 (2)`.
- If the trains' ids change daily, a train is the one that has the same calls and planned times, or else the same start
  and destination.
- If names of stations differ only in case, accents or punctuation, they are one station, unless they are short codes or
  a train calls at both.
"""

from collections import Counter, defaultdict

import pandas as pd

from railhorizon.scenarios.gtfs.notes import Notes, some
from railhorizon.scenarios.io.station_names import name_words
from railhorizon.scenarios.railway import DAY
from railhorizon.scenarios.records.layout import PLANNED, RUN

SHORTEST_NAME = 5  # letters; in a shorter one, which may be a code, case and accents tell stations apart


def with_one_spelling(calls: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Names that differ in case, accents or punctuation are one station, unless a train calls at both."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name, _ in Counter(calls["station"]).most_common():
        if sum(map(str.isalpha, name)) >= SHORTEST_NAME:
            spellings[" ".join(name_words(name))].append(name)
    usual: dict[str, str] = {}
    for names in (each for each in spellings.values() if len(each) > 1):
        if calls[calls["station"].isin(names)].groupby(list(RUN))["station"].nunique().max() == 1:
            usual |= dict.fromkeys(names[1:], names[0])
    if not usual:
        return calls
    notes.assume(f"Spellings of one station are joined: {some(f'{one} with {other}' for one, other in usual.items())}.")
    return calls.assign(station=calls["station"].replace(usual))


def with_own_numbers(calls: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A train keeps its first number to the end of its run, and a number of several operators gets their names."""
    runs = calls.groupby(["date", "run_id"])
    goes_on = runs["planned_departure"].shift().notna() & calls["planned_arrival"].notna()
    if (renumbered := goes_on & (runs["train"].shift() != calls["train"])).any():
        first = calls["train"].mask(goes_on).groupby([calls["date"], calls["run_id"]]).ffill()
        calls = calls.assign(train=first.fillna(calls["train"]))
        notes.assume(f"A train that changes its number on the way keeps the first: {some(first[renumbered].unique())}.")
    if calls["operator"].nunique() < 2:
        return calls
    marks = calls.assign(starts=calls["planned_arrival"].isna(), ends=calls["planned_departure"].isna())
    counts = marks.groupby(list(RUN)).agg({"operator": "nunique", "starts": "sum", "ends": "sum"})
    through = (counts["starts"] == 1) & (counts["ends"] == 1)  # one operator hands it over to another
    shared = counts.index[(counts["operator"] > 1) & ~through].get_level_values("train").unique()
    if shared.empty:
        return calls
    notes.assume(f"A number that several operators use gets the operator's name in front: {some(shared)}.")
    named = calls["train"].isin(shared) & calls["operator"].notna()
    return calls.assign(train=calls["train"].mask(named, calls["operator"].fillna("") + " " + calls["train"]))


def with_runs_apart(calls: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A call without a departure ends a run, and one without an arrival begins one, if all a number's rows agree."""
    run = calls.groupby(list(RUN)).ngroup()
    starts, ends = calls["planned_arrival"].isna(), calls["planned_departure"].isna()
    after_an_end = ends.groupby(run).shift(fill_value=True)
    elsewhere = calls["station"] != calls["station"].groupby(run).shift()
    part = (starts & elsewhere).groupby(run).cumsum()
    due = calls[list(PLANNED)].min(axis=1)
    onward = starts | (due.groupby(run).diff() % DAY < DAY / 2)
    regular = ((starts == after_an_end) & onward).groupby(run).transform("all") & ends.groupby(run).transform("last")
    regular &= calls["event"].isna()  # a row for one end of a call shows neither
    several = regular & (part.groupby(run).transform("max") > 1)
    if not several.any():
        return calls
    begins = pd.DataFrame({"run": run, "due": due.groupby([run, part]).transform("first"), "part": part})[several]
    order = begins.groupby(["run", "due", "part"]).ngroup()
    number = order - order.groupby(begins["run"]).transform("min") + 1
    notes.assume(
        "A number whose train ends and starts again elsewhere is several trains, of which the later ones get (2) "
        f"and so on: {some(calls.loc[several, 'train'].unique())}."
    )
    later = number[number > 1]
    names = calls.loc[later.index, "train"] + later.map(" ({})".format)
    return calls.assign(train=names.reindex(calls.index).fillna(calls["train"]))
