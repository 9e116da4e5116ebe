"""Where a scenario's outcome rests on a number of tracks that nobody has stated."""

from collections import Counter

from railhorizon.scenarios.io.tables.table import some
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.railway.line_tracks import line_tracks
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.scenario import Scenario


def assumed_track_notes(railway: Railway, scenario: Scenario) -> list[str]:
    """For each blockage that closes part of an assumed number of tracks, whose crossovers are then assumed too."""
    notes, locator = [], Locator(railway)
    for number, blockage in enumerate(scenario.blockage, 1):
        if blockage.tracks is None:
            continue
        try:
            sections = locator.sections(blockage.between, blockage.via)
            locator.leaves_a_track(sections, blockage.tracks)
        except Misfit:
            continue  # it is refused when the day begins
        tracks = line_tracks(railway)
        if doubtful := [
            f"{tracks[section]} on {railway.place_name(section)}"
            for section in sorted(sections)
            if locator.has_assumed_tracks(section) and tracks[section] > blockage.tracks
        ]:
            notes.append(
                f"Blockage {number} closes {blockage.tracks} of a number of tracks that is only assumed: "
                f"{some(doubtful)}. State the real number in sections.csv, with assumed 0."
            )
            calls = Counter(station for section in sorted(sections) for station in section)
            if crossing := [each for each, count in calls.items() if count > 1 and railway.stations[each].crossover]:
                stations = some(map(railway.station_name, crossing))
                notes.append(
                    f"Within blockage {number}, trains are taken to change tracks at {stations}. "
                    "Where they cannot, state crossover 0 in stations.csv."
                )
    return notes
