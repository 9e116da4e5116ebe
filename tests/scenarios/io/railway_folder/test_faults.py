import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.io.railway_folder import read_railway, write_plan
from support.folders import TABLES, edited, folder, railway_faults


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("stations", "front,rear,1\n007", "back,rear,1\n007", "row 2, couple: expected one of front, rear, both, none"),
        ("stations", "52.379", "152.379", "row 2, lat: expected a number from -90 to 90"),
        ("stations", "shunt_minutes", "shunt_minuts", "did you mean 'shunt_minutes'?"),
        ("stations", "V,Via", "C,Again,,,1\nV,Via", "row 5: 'C' is also on row 4"),
        ("unit_types", "Fé,2,", "Fé,2.5,", "row 2, carriages: expected a whole number from 1 to 100"),
        ("unit_types", "2,100,4", "2,100,2", "3 units of S-2, but the fleet has 2"),
        ("trips", "NA,08:05,007", "NA,08:05,7", "did you mean '007'? A spreadsheet may have dropped leading zeros"),
        ("trips", "08:05", "08:35", "row 2, arrival: 08:25 is before the departure at 08:35"),
        ("trips", "85.5,V", "85.5,V|W", "row 3, via: unknown station 'W'"),
        ("trips", "31.5,6,1200", ",6,1200", "row 2, km: empty; expected a number"),
        ("trips", ",20,", ",20.0,", "row 3, line: '20' is written '20.0' in the trips"),
        ("trips", "13:45", "13:40", "t4 leaves at 13:40, before t3 arrives at 13:44"),
        ("transitions", "t3,t4,0,0\nt4,t5", "t3,t5", "t3 arrives at 007, but t5 leaves from NA"),
        ("lines", "20,Fé", "20,fé", "row 3, family: unknown family 'fé'; did you mean 'Fé'?"),
        ("circulation", "t3,L-3", "t3,L3", "row 4, composition: unknown unit type 'L3'; did you mean 'L-3'?"),
        ("circulation", "t3,L-3\n", "", "no row for trip 't3'"),
        ("inventory", "NA,L-3,1", "NA,L-3,-1", "row 3, units: expected a whole number from 0"),
        ("demand", "C,NA,12", "Coer d'Alene,NA,12", """row 4: unknown station "Coer d'Alene"; did you mean "Cœur"""),
        ("demand", "12:00,13:00", "13:00,12:00", "row 4: the period does not end after its start"),
    ],
)
def test_one_mistake_is_one_fault(tmp_path, table, old, new, message):
    (fault,) = railway_faults(folder(tmp_path, **edited(table, old, new)))
    assert message in fault


def test_all_faults_come_at_once(tmp_path):
    folder(
        tmp_path,
        **edited("stations", "4.9,1", "4.9,maybe"),
        **edited("unit_types", "seats,count", "saets,count"),
        trips=TABLES["trips"].replace("08:26", "8.26").replace("C,13:10", "c,13:10"),
        **edited("transitions", "t5,t6", "t5,t66"),
        **edited("demand", ",60", ",many"),
        inventory=None,
    )
    with pytest.raises(InputError, match=r"and 6 more") as refusal:
        read_railway(tmp_path)
    assert [fault.replace(f"{tmp_path}", "").lstrip("/\\: ") for fault in refusal.value.faults] == [
        "stations.csv, row 2, yard: expected 1 or 0 (or yes or no), got 'maybe'",
        "unit_types.csv, row 1: unknown column 'saets'; did you mean 'seats'?",
        "trips.csv, row 3, departure: expected a time such as 08:05 or 25:10:30, got '8.26'",
        "trips.csv, row 4, origin: unknown station 'c'; did you mean 'C'?",
        "transitions.csv, row 6, departing: unknown trip 't66'; did you mean 't6'?",
        "half a plan, without inventory.csv; run `railhorizon plan` again",
        "demand.csv, row 4, passengers: expected a number, got 'many'",
    ]


def test_a_row_of_totals_is_named(tmp_path):
    faults = railway_faults(folder(tmp_path, inventory=TABLES["inventory"] + "Total,,4\n"))
    assert faults[0].endswith("row 5: looks like a row of totals; remove it")


def test_hops_without_time_cannot_form_a_circle(tmp_path):
    trips = TABLES["trips"] + "a,9,10,NA,09:00,C,09:00,1,6\nb,9,10,C,09:00,NA,09:00,1,6\n"
    transitions = TABLES["transitions"] + "a,b,0,0\nb,a,0,0\n"
    (fault,) = railway_faults(folder(tmp_path, trips=trips, transitions=transitions, circulation=None, inventory=None))
    assert "form a circle" in fault


def test_misspelt_folders_and_files(tmp_path):
    given = folder(tmp_path / "railway", demand=None, transitions=None, demands=TABLES["demand"])
    assert "did you mean 'railway'?" in railway_faults(tmp_path / "railwya")[0]
    assert "not a railway" in railway_faults(tmp_path)[0]
    assert "expected a railway folder" in railway_faults(given / "trips.csv")[0]
    assert railway_faults(given) == [
        f"{given}: no transitions.csv",
        f"{given}: no demand.csv, but there is demands.csv; is its name misspelt?",
    ]


def test_a_stale_plan_can_be_left_unread_and_replaced(tmp_path):
    planned = read_railway(folder(tmp_path))
    folder(tmp_path, circulation="trip,composition\ngone,L-3\n")
    assert railway_faults(tmp_path)
    assert read_railway(tmp_path, with_plan=False).plan is None
    write_plan(planned, tmp_path, {"objective": 1})
    assert read_railway(tmp_path).plan == planned.plan
    assert (tmp_path / "trips.csv").read_text(encoding="utf-8") == TABLES["trips"]
