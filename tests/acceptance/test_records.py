"""Real operating records."""

import pandas as pd
import pytest

from railhorizon.scenarios import read_railway
from railhorizon.scenarios.io.demand import demand_table, read_demand
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers.baseline import with_forecast
from support.commands import railhorizon


@pytest.fixture(scope="module")
def records(data):
    return data / "irish-rail/records.csv"


@pytest.fixture(scope="module")
def irish(records, tmp_path_factory):
    folder, stations = tmp_path_factory.mktemp("irish") / "railway", records.with_name("stations.csv")
    figures = railhorizon("import", "records", records, "--date", "2025-09-30", "--stations", stations, "--out", folder)
    assert figures["trains"] == 675
    railhorizon("plan", folder)
    return folder


def minutes(times):
    return pd.to_timedelta(times.where(times.str.len() > 5, times + ":00")).dt.total_seconds() / 60


def test_forecasts_beat_the_naive_one_on_days_not_learnt_from(irish, records, out):
    """The eligible arrivals and the naive forecast are worked out a second time, from the records' own text."""
    railhorizon("validate", irish, records, "--date", "2025-09-19", "--until", "2025-10-02", "--out", out)
    table = pd.read_csv(records, dtype=str)
    times = pd.concat(
        table.assign(end=end, planned=minutes(table[f"planned_{end}"]), actual=minutes(table[f"actual_{end}"]))
        for end in ("arrival", "departure")
    ).dropna(subset="actual")
    times = times.assign(late=(times["actual"] - times["planned"]).clip(lower=0)).sort_index(kind="stable")
    eligible = []
    for now in range(0, 27 * 60, 30):
        coming = times[
            (times["end"] == "arrival") & times["planned"].between(now + 15, now + 45) & (times["actual"] >= now)
        ]
        last = (
            times[times["actual"] < now].sort_values("actual", kind="stable").groupby(["date", "train"])["late"].last()
        )
        eligible.append(coming.join(last.rename("naive"), on=["date", "train"]).fillna({"naive": 0}).assign(now=now))
    made = pd.read_csv(out / "forecasts.csv", dtype=str)
    made = made.assign(now=minutes(made["made_at"]), forecast=minutes(made["forecast"]))
    keys = ["date", "now", "train", "station"]
    both = pd.concat(eligible).merge(made[[*keys, "forecast"]], on=keys, validate="one_to_one")
    assert len(both) == len(made) == sum(map(len, eligible))
    error = ((both["forecast"] - both["planned"]).clip(lower=0) - both["late"]).abs().mean()
    assert error <= 0.85 * (both["naive"] - both["late"]).abs().mean()


@pytest.mark.exhaustive
def test_the_standstill_of_24_september_is_found(irish, records, referee, out):
    replayed = railhorizon("replay", irish, records, "--date", "2025-09-24", "--out", out)
    [standstill] = pd.read_csv(out / "log.csv").query("effect == 'blockage'").itertuples()
    assert "Maynooth" in standstill.where
    assert "06:42" <= standstill.start <= "07:00"  # D900 still reaches Leixlip at 06:42
    assert "10:00" <= standstill.end <= "10:30"
    assert "stood still" in (out / "2025-09-24/report.html").read_text(encoding="utf-8")
    [day], folder = replayed["days"], out / "2025-09-24"
    referee.check(irish, folder, folder / "scenario.toml")
    assert day["total_cost"] == pytest.approx(referee.traffic(irish, folder)["total_cost"], abs=1)
    assert day["punctuality"] == pytest.approx(day["recorded_punctuality"], abs=0.05)


def test_the_units_turn_at_the_termini_whose_arrivals_the_records_lack(irish):
    assert sum(read_railway(irish).plan.inventory.values()) < 140


def test_every_day_as_it_ran_has_the_recorded_arrivals(irish, records, referee, out):
    """Early counts as on time. Arrivals that are not believed, or whose train the railway lacks, count as misses."""
    railhorizon("replay", irish, records, "--date", "2025-09-19", "--until", "2025-10-02", "--as-run", "--out", out)
    planned = pd.read_csv(irish / "trips.csv", dtype=str).set_index("trip")["arrival"]
    for date, calls in pd.read_csv(records, dtype=str).dropna(subset="actual_arrival").groupby("date"):
        trips = pd.read_csv(out / date / "trips.csv", dtype=str).assign(due=lambda table: table["trip"].map(planned))
        both = calls.merge(trips, how="left", left_on=["train", "station"], right_on=["train", "destination"])
        real = pd.concat([minutes(both["actual_arrival"]), minutes(both["due"])], axis=1).max(axis=1)
        assert ((minutes(both["arrival"]) - real).abs() <= 1).mean() >= 0.985
        assert set(both["status"].dropna()) == {"run"}
        referee.check(out / date / "railway", out / date)


@pytest.fixture(scope="module")
def counts(data):
    return data / "mbta/commuter-rail-loads.csv"


@pytest.fixture(scope="module")
def mbta(counts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mbta") / "railway"
    headings = "line=route_id,station=stop_id,time=stop_time,boardings=average_ons,alightings=average_offs"
    options = "--timezone", "America/New_York", "--columns", headings, "--out", folder
    figures = railhorizon("import", "records", counts, *options)
    assert (figures["trains"], figures["passengers"]) == (514, pytest.approx(97_537, rel=0.02))
    trips = pd.read_csv(folder / "trips.csv")
    assert "04:00" < trips["departure"].min() < trips["arrival"].max() < "26:00"
    assert trips["passengers"].isna().all()
    return read_railway(folder)


def test_the_loads_that_follow_from_counted_boardings_are_the_counted_ones(mbta, counts):
    counted = pd.read_csv(counts, dtype={"train": str}).set_index(["train", "stop_id"])["average_load"].to_dict()
    trips = with_forecast(mbta, Behaviour()).timetable.trips.values()
    loads = pd.DataFrame([(trip.passengers, counted[trip.train, trip.origin]) for trip in trips])
    assert (loads[0] - loads[1]).abs().sum() <= 0.1 * loads[1].sum()


def test_counts_summed_to_a_day_get_their_peak_direction_back(mbta):
    def morning_ratio(demand):
        table = demand_table(demand).query("'05:00' <= start < '10:00'")
        boston = ["North Station", "South Station", "Back Bay", "Ruggles"]
        starts, ends = (table[end].isin(boston) for end in ("origin", "destination"))
        return table["passengers"][ends & ~starts].sum() / table["passengers"][starts & ~ends].sum()

    daily = demand_table(mbta.demand).groupby(["origin", "destination"])["passengers"].sum()
    spread = read_demand(daily, mbta.stations, trips=mbta.timetable.trips.values())
    assert morning_ratio(spread) == pytest.approx(morning_ratio(mbta.demand), rel=0.25)
