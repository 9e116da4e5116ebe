"""The random outage of a sampled day."""

from pathlib import Path

import numpy as np

from railhorizon.analysis.study.design import Sample, ScenarioKeys
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.effects import LoggedEffect
from railhorizon.scenarios.railway import MINUTE, Railway, Section, format_time
from railhorizon.scenarios.railway.line_tracks import line_tracks
from railhorizon.scenarios.railway.track import network
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.naming import Directory

USUAL_CAUSES = {  # as the shipped model of durations names them
    "blockage": ("points failure", "signal failure", "collision"),
    "slowdown": ("defective railway track",),
    "breakdown": ("broken down train",),
}


class OutageSampler:
    def __init__(self, railway: Railway, sample: Sample, path: Path) -> None:
        self._sample, self._causes = sample, sample.causes or USUAL_CAUSES[sample.event]
        self._railway = railway
        self._minutes = range(sample.earliest // MINUTE, sample.latest // MINUTE + 1)
        try:
            self._places = [] if sample.event == "breakdown" else _places(railway, sample)
            self._moments = _moments_under_way(railway, self._minutes) if sample.event == "breakdown" else []
        except Misfit as misfit:
            raise InputError(f"{path}: sample.{misfit}") from None

    def draw(self, random: np.random.Generator) -> ScenarioKeys:
        """A day's name and its outage. The order of the draws stays, because a seed repeats a stored study."""
        sample, candidates = self._sample, self._moments or self._places
        drawn, cause = int(random.integers(len(candidates))), self._causes[random.integers(len(self._causes))]
        outage: ScenarioKeys
        if self._moments:
            train, minute = self._moments[drawn]
            place, outage = f"Train {self._railway.train_name(train)}", {"train": train}
        else:
            between, minute = self._places[drawn], int(random.integers(self._minutes.start, self._minutes.stop))
            place = self._railway.place_name(between)
            outage = {"between": between} | sample.model_dump(include={"tracks", "minutes"}, exclude_none=True)
        start = format_time(minute * MINUTE)
        extent = LoggedEffect(sample.event, tracks=sample.tracks, extra_minutes=sample.minutes).extent
        return {
            "name": f"{place} at {start}: {', '.join(filter(None, (cause, extent)))}",
            sample.event: [outage | {"start": start, "cause": cause, "duration": sample.duration}],
        }


def _places(railway: Railway, sample: Sample) -> list[tuple[str, str]]:
    """Those that the sample lists, or else every section that has as many tracks as it closes."""
    locator, directory = Locator(railway), Directory(railway)
    listed = [(directory.station("between", one), directory.station("between", other)) for one, other in sample.between]
    for between in listed:
        sections = locator.sections(between)
        if sample.tracks:
            locator.leaves_a_track(sections, sample.tracks)  # refuses more than there are
    if listed:
        return listed
    every = sorted(Section.between(*pair) for pair in network(railway.timetable).edges)
    places = [(each.one, each.other) for each in every if line_tracks(railway)[each] >= (sample.tracks or 1)]
    if not places:
        raise Misfit("tracks", f"no section has {sample.tracks} tracks")
    return places


def _moments_under_way(railway: Railway, minutes: range) -> list[tuple[str, int]]:
    """Each train with each of these minutes at which the plan has it between two calls."""
    plan = railway.plan
    moments = [
        (trip.train, minute)
        for trip in railway.timetable.trips.values()
        if plan is None or plan.circulation.get(trip.id)
        for minute in range(trip.departure // MINUTE + 1, -(-trip.arrival // MINUTE))
        if minute in minutes
    ]
    if not moments:
        raise Misfit("earliest", "expected a train to be under way between earliest and latest")
    return moments
