"""What control did, counted in trains, and in sentences."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay, parts
from railhorizon.analysis.report.tables.lookups import among, as_dict
from railhorizon.analysis.report.tables.ordered_measures import measures_told
from railhorizon.analysis.report.tables.orders import DONE, FAILED, orders_by_outcome
from railhorizon.analysis.report.tables.substitutes import DIVERTED
from railhorizon.analysis.report.tables.wording import counted, duration, listed, their
from railhorizon.scenarios.information.announcements import revealed
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.sim.world.log import CLOSED_SECTION, INCOMING_TRAIN, ORDER

MAX_PLACES = 3  # named in one sentence
MAX_MEASURES = 2  # sentences about them
HELD, TURNED, CUT_SHORT, CANCELLED = "held", "turned short", "cut short without a turn", "cancelled"
UNTOUCHED = "neither held nor turned"


class ControlActions:
    """A train counts once in each action, however many of its trips that touched."""

    def __init__(self, day: ReportDay) -> None:
        self._day = day
        self._trips = day.trips[day.trips["empty"] == 0]
        self._ran = self._trips[self._trips["status"] == "run"]

    def fate(self, train: str) -> str:
        """What became of it in the end, in the words of the first screen."""
        fates = {TURNED: self.turned_short, CUT_SHORT: self.cut_short, DIVERTED: self._diverted, HELD: self.held}
        if train not in self._trains_run:
            return CANCELLED
        return next((fate for fate, trains in fates.items() if train in trains), UNTOUCHED)

    @cached_property
    def _trains_run(self) -> set[str]:
        return set(self._ran["train"].tolist())

    @cached_property
    def _diverted(self) -> set[str]:
        return {each.served[0].train for each in self._day.substitutes.all if each.kind == DIVERTED and each.ran}

    @cached_property
    def holds(self) -> pd.DataFrame:
        """Each train's longest stand before a closed section, or where it was ordered to wait.

        It was `in_vain` if the train did not go on from there.
        """
        waits = self._day.waits
        ordered = pd.Series([tuple(each) in self._hold_orders for each in waits[["train", "station"]].to_numpy()])
        by_order = ordered.astype(bool) & (waits["cause"] != INCOMING_TRAIN)
        by_cause = waits["cause"].isin([CLOSED_SECTION, ORDER]) & among(waits["train"], self._trips["train"])
        held = waits[by_order | by_cause]
        ended_there = held["trip"].map(as_dict(self._ran["destination"])) == held["station"]
        never_left = held["left"].isna() & ~among(held["trip"], self._ran["trip"].map(self._day.parts.beginnings))
        held = held.assign(in_vain=never_left | ended_there)
        return held.sort_values("stood", ascending=False, kind="stable").drop_duplicates("train")

    @cached_property
    def held(self) -> set[str]:
        """Those that were ordered to wait, stood, and then went on. The first release listed no orders."""
        result = self._day.result
        if result.orders.empty and "serves" not in result.trips:
            return set(self.holds.loc[~self.holds["in_vain"], "train"])
        return {train for train, _ in self._hold_orders}.intersection(self.holds["train"])

    @cached_property
    def _hold_orders(self) -> set[tuple[str, ...]]:
        """The train and the station of each that was done."""
        orders = self._day.result.orders.reindex(columns=["measure", "outcome", "train", "station"])
        return {(train, station) for *order, train, station in orders.to_numpy() if order == ["hold", DONE]}

    @cached_property
    def turned_short(self) -> dict[str, str]:
        """By train, the first station where it left its route and its units went on as another train."""
        day, train = self._day, as_dict(self._ran["train"])
        begun = {day.begins_as[name] for name in day.begins_as.keys() & train.keys()} | set(
            day.parts.beginnings.values()
        )
        lost = set(self._given_up["trip"])
        # The trips after which a train lost its next one, without even beginning it.
        last = {
            one.id
            for trips in day.railway.timetable.trains.values()
            for one, other in pairwise(trips)
            if other.id in lost and other.id not in begun
        }

        def ends_early(name: str) -> bool:
            return day.parts.beginnings.get(name) in lost or day.ends_as.get(name, name) in last

        turns = [one for one, other in day.new_links if one in train and train.get(other, train[one]) != train[one]]
        places = self._ran.loc[[name for name in turns if ends_early(name)]].sort_values("arrival", kind="stable")
        places = places.drop_duplicates("train")
        return dict(zip(places["train"], places["destination"], strict=True))

    @cached_property
    def cut_short(self) -> set[str]:
        """Those that lost part of their route otherwise: they ended early without turning, or started further on."""
        return (set(self._given_up["train"]) & set(self._ran["train"])) - self.turned_short.keys()

    @cached_property
    def cancelled(self) -> set[str]:
        return set(self._given_up["train"]) - set(self._ran["train"])

    @cached_property
    def without_units(self) -> set[str]:
        return set(self._trips.loc[self._trips["status"] == "cancelled", "train"])

    @cached_property
    def recomposed(self) -> pd.DataFrame:
        """By train that ran with another composition, the `min` and `max` of its change in carriages."""
        ran = self._ran
        ran = ran[(ran["planned_composition"] != "") & (ran["composition"] != ran["planned_composition"])]
        now, planned = (self._day.total(ran[column], "carriages") for column in ("composition", "planned_composition"))
        return (now - planned).groupby(ran["train"]).agg(["min", "max"])

    @cached_property
    def spare_units(self) -> set[str]:
        """Those that ran although the plan had no duty for them."""
        ran, planned = (
            {unit for units in self._day.trips[column].unique() for unit in parts(units)}
            for column in ("units", "planned_units")
        )
        return ran - planned

    @cached_property
    def off_timetable(self) -> set[str]:
        """Those of a handling plan's own trips. What measures add is told with their purpose."""
        return set(self._ran.loc[self._ran["planned_departure"].isna() & ~self._ran["extra"], "train"])

    @cached_property
    def empty_runs(self) -> set[str]:
        """Beyond the plan's."""
        trips = self._day.trips
        added = (trips["empty"] == 1) & (trips["status"] == "run") & (trips["planned_composition"] == "")
        return set(trips.loc[added, "train"])

    @cached_property
    def redirected(self) -> set[str]:
        """Those whose units went on as another train than planned at the end of their route."""
        trains = self._day.railway.timetable.trains
        last = {trips[-1].id: name for name, trips in trains.items()}
        last |= {name: last[served] for name, served in self._day.substitutes.ends_as.items() if served in last}
        return {last[one] for one, _ in self._day.new_links if one in last and one in self._ran.index}

    @cached_property
    def _given_up(self) -> pd.DataFrame:
        """The planned trips that did not run whole, but for those that an event cancelled or substitutes served."""
        day, scenario = self._day, self._day.result.scenario
        events = {"cancellation": scenario.cancellation, "delay": scenario.delay}
        truth = revealed(day.railway, Scenario().model_copy(update=events))
        excused = {trip.id for group in day.substitutes.all if group.is_complete for trip in group.served}
        excused |= truth.cancelled if truth else frozenset()
        pieces = self._ran[self._ran["part"]]
        covered = pieces["km"].groupby(pieces["trip"].map(day.parts.wholes)).sum()
        lost = self._trips[(self._trips["status"] != "run") & among(self._trips["trip"], day.railway.timetable.trips)]
        ran_in_parts = (covered.reindex(lost.index) / lost["km"]).round(6) >= 1
        return lost[~lost["trip"].isin(excused) & ~ran_in_parts]


def what_control_did(day: ReportDay) -> list[str]:
    """Paragraphs: on the trains' routes and times, on their units, and on the measures that were to save most."""
    actions = ControlActions(day)
    if day.is_as_run:
        return [_as_recorded(day)]
    paragraphs = [list(_traffic(day, actions)), list(_rolling_stock(day, actions))]
    told = [" ".join(["Control " + each[0], *("It " + other for other in each[1:])]) for each in paragraphs if each]
    if told := told + _measures(day):
        return told
    if day.moments.empty:
        return ["Control had nothing to decide."]
    return ["Control left every train its planned route and its planned length."]


def _as_recorded(day: ReportDay) -> str:
    cancelled, curtailed = (round(day.result.summary[name]) for name in ("trains_cancelled", "trains_curtailed"))
    told = "This is the day as it really ran, so the simulated controller decided nothing."
    if not (cancelled or curtailed):
        return f"{told} Every train ran its whole way."
    return f"{told} {counted(cancelled, 'train')} did not run, and {curtailed:,} ran only a part of the way."


def _traffic(day: ReportDay, actions: ControlActions) -> Iterator[str]:
    if plans := len(day.result.scenario.handling):
        yield f"was given {counted(plans, 'handling plan')}."
    yield from _holds(day, actions)
    if turned := actions.turned_short:
        yield f"turned {counted(len(turned), 'train')} short{_places(day, Counter(turned.values()))}."
    if cut := len(actions.cut_short):
        yield f"cut {counted(cut, 'other train' if turned else 'train')} short without a turn."
    if cancelled := len(actions.cancelled):
        yield f"cancelled {counted(cancelled, 'train')}."
    if short := len(actions.without_units - set(day.trips.loc[day.trips["extra"], "train"])):
        among = len(turned) + cancelled + cut
        which = "that train" if among == 1 else "these trains" if short == among else f"{short:,} of these trains"
        yield f"lacked units for {which}."
    if added := len(actions.off_timetable):
        yield f"added or rerouted {counted(added, 'train')}."
    if failed := sum(each.total for each in orders_by_outcome(day) if each.outcome == FAILED):
        yield f"gave {counted(failed, 'order')} that could not be carried out."


def _holds(day: ReportDay, actions: ControlActions) -> Iterator[str]:
    """The trains that were held, and apart from them those that waited and were turned after all."""

    def longest(stands: pd.DataFrame, count: int) -> str:
        if stands.empty:
            return ""
        station, stood = stands.iloc[0][["station", "stood"]]
        return f"{', the longest' * (count > 1)} for {duration(stood)} at {day.names[station]}"

    stands, was_held = actions.holds, among(actions.holds["train"], actions.held)
    if held := len(actions.held):
        yield f"held {counted(held, 'train')}{longest(stands[was_held], held)}."
    if count := len(in_vain := stands[stands["in_vain"] & ~was_held]):
        end = ", but that train did not get through" if count == 1 else "; none of them got through"
        yield f"kept {counted(count, 'other train' if held else 'train')} waiting{longest(in_vain, count)}{end}."


def _measures(day: ReportDay) -> list[str]:
    """One paragraph, or none. The page has them all further down."""
    done = [each for each in measures_told(day) if each.done]
    done.sort(key=lambda each: 0 if pd.isna(each.expected_saving) else -each.expected_saving)
    sentences = [each.sentence for each in done[:MAX_MEASURES]]
    if others := sum(each.done for each in done[MAX_MEASURES:]):
        sentences.append(f"It carried out {counted(others, 'other measure')}.")
    return [" ".join(sentences)] if sentences else []


def _places(day: ReportDay, turns: Counter[str]) -> str:
    ranked = sorted((-count, day.names[station]) for station, count in turns.items())
    if len(ranked) == 1:
        return f" at {ranked[0][1]}"
    named = len(ranked) if len(ranked) <= MAX_PLACES else MAX_PLACES - 1
    places = [f"{-count:,} at {name}" for count, name in ranked[:named]]
    if rest := ranked[named:]:
        places.append(f"{-sum(count for count, _ in rest):,} at {counted(len(rest), 'other station')}")
    return f": {listed(places)}"


def _rolling_stock(day: ReportDay, actions: ControlActions) -> Iterator[str]:
    summary = day.result.summary
    if len(change := actions.recomposed):
        longer = int(((change["min"] >= 0) & (change["max"] > 0)).sum())
        shorter = int(((change["min"] < 0) & (change["max"] <= 0)).sum())
        made = [
            f"{('it' if count == 1 else 'them') if count == len(change) else f'{count:,}'} {how}"
            for how, count in (("longer", longer), ("shorter", shorter))
            if count
        ]
        yield f"changed the units of {counted(len(change), 'train')}{f', making {listed(made)}' if made else ''}."
    if count := len(actions.spare_units):
        yield f"brought in {counted(count, 'spare unit')}."
    if count := len(actions.redirected):
        yield f"gave {counted(count, 'train')} another onward working at the end of {their(count)} route."
    if count := len(actions.empty_runs):
        yield f"moved units by {counted(count, 'empty run')}."
    if count := round((off := summary["off_balances"]) / 2):  # each is one too many here, and one too few there
        makes = f"which makes {counted(off, 'off-balance')}"
        yield f"left {counted(count, 'unit')} at the wrong station for the night, {makes}."
    if count := round(summary.get("disobeyed_instructions", 0)):
        yield f"could not obey {counted(count, 'instruction')}."
