import json

import pytest

from railhorizon.cli.main import main
from railhorizon.scenarios.io.railway_folder import write_railway
from support.engine import in_process
from support.reports import blocked_day, quiet_day
from support.shuttle import shuttle

BLOCKAGE = 'between = ["A", "B"]\nstart = "08:00"\nend = "09:00"\n'


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    in_process(monkeypatch)
    write_railway(shuttle(), "line")
    return tmp_path


def run(command):
    return main([*command.split(), "--quiet"])


def written(folder):
    return sorted(
        path.relative_to(folder).as_posix() for kind in ("html", "xlsx") for path in folder.rglob(f"*.{kind}")
    )


def test_a_day_gets_a_report_unless_told_otherwise_and_keeps_no_stale_one(here):
    (here / "day.toml").write_text("[[blockage]]\n" + BLOCKAGE)
    assert run("simulate line day.toml --out day --xlsx") == 0
    assert written(here / "day") == ["report.html", "tables.xlsx"]
    assert run("reschedule line day.toml --out day --no-report") == 0
    assert written(here / "day") == []
    assert run("report day") == 0
    assert "was blocked from 08:00 to 09:00" in (here / "day/report.html").read_text(encoding="utf-8")


def test_a_study_reports_its_worst_days_and_the_others_on_request(here):
    (here / "study.toml").write_text("[[day]]\n[[day]]\n[[day.blockage]]\n" + BLOCKAGE)
    assert run("study line study.toml --out study") == 0
    assert written(here / "study") == ["report.html", "runs/2/report.html"]
    assert run("report study --out elsewhere.html") == 0
    assert '<a href="./study/runs/2/report.html">2</a>' in (here / "elsewhere.html").read_text(encoding="utf-8")
    assert run("report study --passenger-hour 6EUR") == 0
    assert all("Extra cost, EUR" in page.read_text(encoding="utf-8") for page in (here / "study").rglob("*.html"))
    assert run("study line study.toml --out study --reports --xlsx") == 0
    assert written(here / "study") == ["report.html", "runs/1/report.html", "runs/2/report.html", "tables.xlsx"]


def test_a_replay_reports_its_one_day_and_the_worst_of_a_range(here):
    (here / "log.csv").write_text("sections,start,end\nA-B,2023-03-14 07:55,2023-03-14 09:45\n")
    assert run("replay line log.csv --date 2023-03-14 --out one") == 0
    assert run("replay line log.csv --date 2023-03-13 --until 2023-03-14 --out two") == 0
    assert (written(here / "one"), written(here / "two")) == (
        ["2023-03-14/report.html", "report.html"],
        ["2023-03-14/report.html", "report.html"],
    )
    assert run("report one two") == 0
    assert "2 days, 2 variants" in (here / "comparison.html").read_text(encoding="utf-8")
    assert run("report one two/2023-03-14") == 2


def test_results_are_named_by_as_much_of_their_path_as_is_needed(here, capsys):
    quiet_day().save("a/day")
    blocked_day().save("b/day")
    assert run("report a/day b/day --json") == 0
    assert json.loads(capsys.readouterr().out) == {"written": ["comparison.html"]}
    assert "<h1>a/day against b/day</h1>" in (here / "comparison.html").read_text(encoding="utf-8")
    assert run("report b/day --out diagram.svg") == 0
    assert "as announced" in (here / "diagram.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("line", "line: expected a result folder"),
        ("day ./day", "each folder only once"),
        ("day --out day/trips.csv", "ends in .html, .svg or .png"),
        ("day --passenger-hour 12", "--passenger-hour: expected an amount above 0 with its currency"),
        ("day line --xlsx", "--xlsx: expected one folder"),
    ],
)
def test_bad_input(words, message, capsys):
    quiet_day().save("day")
    assert run(f"report {words}") == 2
    assert message in capsys.readouterr().err
