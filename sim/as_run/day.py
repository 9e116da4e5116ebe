"""A recorded day as an ordinary result: its units are found, its passengers ride, and its cost is counted."""

from collections.abc import Iterator
from dataclasses import replace

from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.gtfs.notes import counted, some
from railhorizon.scenarios.history.running import RecordedRunning
from railhorizon.scenarios.information.announcements import revealed
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.information.true_losses import true_losses
from railhorizon.scenarios.railway import MINUTE, NEVER, Inventory, Railway, Timetable
from railhorizon.scenarios.railway.traffic import TrafficRules, traffic_rules
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.scenarios.schema.naming import by_ids
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.spares import with_spares
from railhorizon.sim.as_run.event_log import real_log
from railhorizon.sim.as_run.stock import missing_units, real_timetable, with_units
from railhorizon.sim.as_run.times import RealTrips, real_trips
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.passengers.baseline import forecast_loads
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.passengers.offer import offers
from railhorizon.sim.passengers.travellers import Travellers, undisrupted
from railhorizon.sim.results.assembly import result_of
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.results.result import Result
from railhorizon.sim.world.breakdowns import located
from railhorizon.sim.world.duties import planned_duties
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.trains import Trains
from railhorizon.solver.timetable.dispatching import Dispatching

NOTICE = 30 * MINUTE  # passengers hear how a train will run at most so long before it is due to start


class RealDay:
    """The `scenario` has the events that were found in the record. They explain the day, and change nothing in it."""

    def __init__(self, railway: Railway, scenario: Scenario, running: RecordedRunning) -> None:
        self._scenario = drawn(by_ids(railway, scenario))
        self._truth = revealed(railway, self._scenario) or Announcement(0)
        self._trips = real_trips(railway, running, self._truth)
        self._timetable = real_timetable(railway, self._trips.ran)
        self._added = missing_units(railway, self._timetable)
        self.railway = with_units(railway, self._added)  # with the fleet that the day needs
        self.added_units = sum(self._added.values())

    def result(self) -> Result:
        scenario = self._scenario
        railway = with_spares(self.railway, scenario.spare, scenario.source)
        settings = ControlSettings.of(railway, scenario, Dispatching.of(railway, scenario), trains_lose_time=False)
        rules, losses = traffic_rules(railway, recovery=True), true_losses(railway, scenario)
        real = numbered(railway, self._timetable)
        struck = (
            located(rules, breakdown, real, self._timetable.trips.__contains__) for breakdown in self._truth.breakdowns
        )
        truth = replace(self._truth, breakdowns=tuple(struck))
        record = DayRecord(
            railway=railway,
            scenario=scenario,
            news=[],
            truth=truth,
            losses=losses,
            rules=rules,
            timetable=self._timetable,
            units=self._units(railway),
            log=real_log(rules, self._timetable, truth, losses),
            forecast=forecast_loads(railway, scenario.passengers),
            undisrupted=undisrupted(railway, scenario.passengers, scenario.seed),
            weights=settings.weights,
            cost_weights=settings.cost_weights,
            counts_unserved=settings.counts_unserved,
            notes=list(_notes(railway, self._trips, self._added)),
        )
        travelled = self._travelled()
        result = result_of(record, travelled.loads, travelled, "simulate", {"dispatching": "as run"})
        result.summary.update(as_run=True, added_units=self.added_units)
        result.trips["times_from"] = [self._trips.times_from.get(name, "records") for name in result.trips["trip"]]
        return result

    def _units(self, railway: Railway) -> Units:
        """They get their names as in any plan, by playing it."""
        assert railway.plan
        circulation = {name: railway.plan.circulation[name] for name in self._timetable.trips}
        real = replace(railway, timetable=self._timetable, plan=replace(railway.plan, circulation=circulation))
        trains = Trains(TrafficRules(real, capacity=False, recovery=False), Units(real, planned_duties(railway)))
        trains.advance(NEVER)
        return trains.units

    def _travelled(self) -> Travelled:
        railway, scenario = self.railway, self._scenario
        assert railway.plan
        passengers = Travellers(railway, scenario.passengers, scenario.crowd, scenario.seed)
        on_offer = offers(railway, railway.plan.circulation, scenario.passengers.standing_per_seat)
        for time, timetable in self._as_told():
            passengers.hear(time, timetable, on_offer)
        return passengers.finish()

    def _as_told(self) -> Iterator[tuple[int, Timetable]]:
        """Nobody knows at dawn how the day will go: a train seems to run as planned until shortly before it starts."""
        planned, real = self.railway.timetable, self._timetable
        if self.railway.demand is None and not self._scenario.crowd:
            yield 0, real  # nobody chooses a way
            return
        heard = {train: trips[0].departure // NOTICE * NOTICE for train, trips in planned.trains.items()}
        changed = {trip.train for name, trip in planned.trips.items() if real.trips.get(name) != trip}
        for time in sorted({0, *(heard[train] for train in changed)}):
            told = {name for name, trip in planned.trips.items() if heard[trip.train] <= time}
            trips = {
                name: real.trips[name] if name in told else trip
                for name, trip in planned.trips.items()
                if name in real.trips or name not in told
            }
            links = [link for link in real.transitions if link.arriving in told and link.departing in told]
            links += [link for link in planned.transitions if link.arriving not in told and link.departing not in told]
            yield time, Timetable(trips, tuple(links))


def _notes(railway: Railway, trips: RealTrips, added: Inventory) -> Iterator[str]:
    planned = railway.timetable.trips
    sources = {name: source for name, source in trips.times_from.items() if not planned[name].empty}
    stopped = sorted({planned[name].train for name in sources.keys() - trips.ran.keys()})
    unseen = sorted({planned[name].train for name, source in sources.items() if source == "assumed"} - set(stopped))
    yield "The trains ran as recorded, and control decided nothing. Their units and turns are assumed."
    if filled := list(sources.values()).count("filled"):
        yield f"A missing time has been filled in on {counted(filled, 'trip')}; see times_from in trips.csv."
    if unseen:
        names = some(map(railway.train_name, unseen))
        yield f"For {counted(len(unseen), 'train')} without any time, the plan's are assumed: {names}."
    if stopped:
        trains = counted(len(stopped), "train")
        names = some(map(railway.train_name, stopped))
        yield f"Nothing shows {trains} beyond a closed line, so none is taken to have passed it: {names}."
    if added:
        places = some(sorted({railway.stations[station].name for station, _ in added}))
        units = counted(sum(added.values()), "unit")
        yield f"The plan's fleet cannot explain the day, so the result's railway has {units} more, at {places}."
