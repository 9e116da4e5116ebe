import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.demand import demand_table, read_demand
from railhorizon.scenarios.railway import Station
from support.folders import records, workbook

NAMES = {"A": "Ash Street", "B": "Birch/Airport", "C": "Cédar"}
STATIONS = {code: Station(code, name, False) for code, name in NAMES.items()}
PROFILE = b"hour,percent\n8,75%\n17,25%\n"
SPREAD = {"A B 08:00 09:00 900", "A B 17:00 18:00 300", "C A 08:00 09:00 30", "C A 17:00 18:00 10"}


def read(content, **options):
    """The rows as "A B 08:00 09:00 5", and all that was reported."""
    notes = []
    demand = read_demand(
        content.encode() if isinstance(content, str) else content,
        STATIONS,
        report=notes.append,
        account=notes.append,
        **options,
    )
    rows = {"{} {} {} {} {:g}".format(*row) for row in demand_table(demand).itertuples(index=False)}
    return rows, "\n".join(notes)


@pytest.mark.parametrize(
    "content",
    [
        "origin,destination,start,end,passengers\nA,B,08:00,09:00,1200\nC,A,24:00,25:00,5\n",
        "Hour,From,To,Riders\n8,A,B,1200\n0,C,A,5\n",
        "Uur;Van;Naar;Count\n08:00-09:00;Ash St.;B;1.200\n00:00-01:00;cedar;a;5\n",
        "time,entry_station,exit_station,trips\n8 AM,A,B,1200\n12 AM,C,A,5\n",
        "hour,o,d,num\n8.0,A,B,1.2E+03\n2.4E+01,C,A,5\n",
        "Date,Hour,Origin,Destination,Trip Count\n2016-03-31,8,A,B,1200\n2016-03-31,0,C,A,5\n",
        "date,hour,o,d,num\n2016-03-31,0,C,A,99\n2016-03-31,8,A,B,1200\n2016-04-01,0,C,A,5\n",
        workbook(counts=[["Counts"], ["HOUR", "ORIG", "DEST", "NUM"], [8, "A", "B", 1200], [0, "C", "A", 5]]),
    ],
    ids=range(8),
)
def test_counts_by_period_or_by_hour(content):
    assert read(content)[0] == {"A B 08:00 09:00 1200", "C A 24:00 25:00 5"}


def test_quarter_hours_need_no_end():
    assert read("time,o,d,num\n08:00,A,B,1\n08:15,A,B,2\n")[0] == {"A B 08:00 08:15 1", "A B 08:15 08:30 2"}


@pytest.mark.parametrize(
    "content",
    [
        "from,to,journeys\nA,B,1200\nC,A,40\n",
        "origin,A,B,C\nA,0,1200,0\nB,0,0,0\nC,40,0,0\n",
        "ORIGIN,a,b,c,Remarks\nA,,1200,,checked\nB,,,,\nC,40,,,twice\n",
        'Weekday\nExit stations,Entry stations\n,A,B,C,Exits\nA,-,-,40,40\nB,"1,200",-,-,"1,200"\nC,-,-,-,-\n'
        'Entries,"1,200",-,40,"1,240"\n\nSource: gates\n',
        workbook(matrix=[[None, *row] for row in records("to,A,B,C\nA,0,0,40\nB,1200,0,0\nC,0,0,0\n")]),
    ],
    ids=range(5),
)
def test_a_day_is_spread_by_its_profile(content):
    assert read(content, profile=PROFILE)[0] == SPREAD


@pytest.mark.parametrize(
    ("above", "corner", "rows_are_origins"),
    [
        ("Average weekday station-to-station journeys,,", "", True),
        ("Station to station,,", "", True),
        ("Journeys to work,,", "", True),
        ("Entries and exits,,", "", True),
        ("Origin-Destination matrix,,", "", True),
        ("", "Station-to-station", True),
        ("", "January to March", True),
        ("", "From \\ To", True),
        ("", "To \u2192 / From \u2193", True),
        (",To,", "", True),
        (",O,P", "", True),
        ("Destination,,", "Origin", True),
        ("From January to March,,", "To", False),
        ("Origin-Destination matrix,,", "Exit Station Two-Letter Code", False),
        ("", "To \\ From", False),
        ("", "D/O", False),
        (",From,", "", False),
        ("Exit stations,Entry stations->,", "", False),
        ("Station-to-station journeys (rows are destinations),,", "", False),
    ],
)
def test_labels_turn_a_matrix_and_titles_do_not(above, corner, rows_are_origins):
    rows, _ = read(f"{above}\n{corner},A,C\nA,0,100\nC,5,0\n", profile=b"hour,share\n8,1\n")
    there, back = (100, 5) if rows_are_origins else (5, 100)
    assert rows == {f"A C 08:00 09:00 {there}", f"C A 08:00 09:00 {back}"}


@pytest.mark.parametrize("mark", ["x", "X", "n/a", "NA", ".", "-", "--", "*"])
def test_a_mark_on_the_diagonal_means_nobody(mark):
    for content in (
        f',A,B,C\nA,{mark},"1,200",0\nB,0,{mark},0\nC,40,0,{mark}\n',
        f"o,d,num\nA,A,{mark}\nA,B,1200\nC,A,40",
    ):
        assert read(content, profile=PROFILE)[0] == SPREAD


def test_codes_come_with_a_table_of_names():
    names = workbook(codes=[["Station name", "Two-letter code"], ["Ash St", "19"], ["Birch", "BI"], ["CEDAR", "NA"]])
    rows, notes = read("from,19,BI,na\n19,0,1200,0\nBI,0,0,0\nNA,40,0,0\n", names=names, profile=PROFILE)
    assert rows == SPREAD
    assert "'Birch' is taken to be Birch/Airport" in notes


def test_all_that_is_assumed_or_left_out_is_reported():
    rows, notes = read(",A,B,Z\nA,7,100,3\nB,0,0,0\nZ,2,0,0\n")
    assert sum(float(row.split()[-1]) for row in rows) == pytest.approx(100)
    assert "rows are assumed to be origins" in notes
    assert "left out 5 journeys from or to unknown stations: 'Z'" in notes
    assert "left out 7 journeys that end where they began" in notes
    assert "an assumed weekday profile" in notes


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("o,d,num\n", {}, "no rows under the header"),
        ("o,d,num\nA,B,1\nA,B,2\n", {}, "row 3: A to B is also on row 2, and no column says when"),
        ("o,d,num\nA,B,-1\n", {}, "row 2, passengers: expected a number from 0"),
        ("o,d,start,num\nA,B,08:00,1\n", {}, "`start` and `end` together"),
        ("o,d,hour,num\nA,B,peak,1\n", {}, "row 2, hour: expected an hour"),
        ("o,d,num\nX,Y,1\n", {}, "need a table of station names"),
        ("o,d,num\nX,Y,1\n", {"names": b"code,name\nX,Cedra\n"}, "'X' stands for the unknown station 'Cedra'; did you"),
        ("o,d,num\nA,B,1\n", {"names": b"code,name\nA,One\nA,Two\n"}, "already the code of 'One'"),
        ("o,d,num\nA,B,1\n", {"profile": b"hour,share\n8,0\n"}, "a `share` above zero"),
        ("from,A,B\nA,0,x\nB,1,0\n", {}, "row 2, column B: expected a number"),
        ("from,A,B\nA,x,<5\nB,1,x\n", {}, "row 2, column B: expected a number, got '<5'; write an estimate"),
        ("from,A,B\nA,*,1\nB,*,*\n", {}, "row 3, column A: expected a number, got '\\*'"),
        ("To,,\n,A,B\nA,0,1\nB,2,0\n", {}, "'To' above the corner could label the rows or the columns"),
        (",Origin,\nFrom,A,B\nA,0,1\nB,2,0\n", {}, "'From' and 'Origin' disagree"),
        ("from,A,B\nA,0,1\nB,1,0\nA,0,2\n", {}, "station 'A' comes twice"),
        ("from,A,B\nA,0,1,200\nB,1,0\n", {}, "a number with a comma needs quotes"),
        ("A,B,from\n0,1,A\n1,0,B\n", {}, "a matrix needs the same stations along its top and down its left side"),
    ],
)
def test_a_refusal_names_its_cause(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_matrix_is_refused_before_it_is_spread_too_far(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 30)  # two pairs in 19 hours are 38 rows
    with pytest.raises(InputError, match="too many pairs of stations times periods"):
        read("from,A,B\nA,0,1\nB,1,0\n")
