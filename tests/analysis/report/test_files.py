"""Figures and workbooks."""

import csv
from xml.etree import ElementTree

import openpyxl
import pytest

from railhorizon.analysis import figures, write_report, write_workbook
from railhorizon.analysis.report.tables.many_days import ManyDays
from railhorizon.analysis.study import run_study
from railhorizon.scenarios import InputError
from railhorizon.sim import read_result
from support.engine import in_process
from support.reports import AWKWARD, awkward_day, blocked_day, quiet_day
from support.shuttle import blocked, shuttle


def texts(figure):
    picture = ElementTree.fromstring(figure._repr_svg_())
    return {"".join(each.itertext()) for each in picture.iter("{http://www.w3.org/2000/svg}text")}


def test_a_diagram_for_a_paper(tmp_path):
    figure = figures.diagram(awkward_day(), ["B", "C"], start="08:00", end="10:00", at="08:55", width=500)
    assert {"08:00", "08:50", "10:00", AWKWARD["B"], AWKWARD["C"], "removed"} <= texts(figure)
    assert AWKWARD["A"] not in texts(figure)
    figure.save(tmp_path / "diagram.PNG")
    assert int.from_bytes((tmp_path / "diagram.PNG").read_bytes()[16:20]) == 3 * 500


def test_the_other_figures_of_a_day():
    assert {"Passengers standing", "Time of day", "expected"} <= texts(figures.standing(blocked_day()))
    assert {"A", "D", "no trains"} <= texts(figures.network_map(blocked_day(), "crowding", hour=8))
    assert {"S/03", "e0700"} <= texts(figures.duties(blocked_day(), "S"))


def test_the_figures_and_the_workbook_of_a_study(monkeypatch, tmp_path):
    in_process(monkeypatch)
    variants = [{"name": "exact"}, {"name": "quick", "control": {"solver": "dispatcher"}}]
    turn = {"control": {"dispatching": "turn"}}
    study = run_study(shuttle(), {"day": [{}, blocked("08:00", "09:00") | turn], "variant": variants})
    assert {"exact: 140", "quick: 140", "Carriage km"} <= texts(figures.intervals(study, "carriage_km"))
    assert "quick: 0" in texts(figures.intervals(study, "carriage_km", baseline="exact"))
    assert {"exact", "quick", "Standing hours"} <= texts(figures.trade_off(study))
    write_workbook(study, tmp_path / "study.xlsx")
    book = openpyxl.load_workbook(tmp_path / "study.xlsx")
    assert book["runs"].max_row == 1 + 4
    # On one day of two, 2 trains of 20 minutes, 20 carriage km and 50 passengers do not run:
    # 2 * (20 * 50 - 20 * 0.13 + 50 / 3 * 120) / 2.
    assert [row[:3] for row in book.worksheets[0].values] == [
        ("variant", "days", "extra_cost"),
        ("exact", 2, pytest.approx(2997.4)),
        ("quick", 2, pytest.approx(2997.4)),
    ]
    assert {"Extra cost, points", "exact: 2,997"} <= texts(figures.intervals(study))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda day: figures.diagram(day, "7"), "no line '7'"),
        (lambda day: figures.diagram(day, ["A", "Z"]), "no train reaches a station 'Z'"),
        (lambda day: figures.diagram(day, ["A", "A"]), "two stations or more"),
        (lambda day: figures.diagram(day, start="8"), "start: expected a time"),
        (lambda day: figures.diagram(day, start="09:00", end="08:00"), "to be before end"),
        (lambda day: figures.diagram(day, at="07:00"), "decided nothing by 07:00"),
        (lambda day: figures.network_map(day, hour=3), "hour: expected 7 to 12"),
        (lambda day: figures.duties(day, "L"), "no unit type in service 'L'"),
        (lambda day: figures.standing(day, width=0), "width: expected"),
        (lambda day: figures.standing(day).save("figure.pdf"), "ends in .svg or .png"),
    ],
)
def test_a_figure_refuses(draw, message):
    with pytest.raises(InputError, match=message):
        draw(blocked_day())


def test_names_stay_text_in_the_workbook_and_the_tables(tmp_path):
    write_workbook(awkward_day(), tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", AWKWARD["A"], AWKWARD["B"]} <= {cell.value for cell in cells}
    assert {cell.data_type for cell in cells} <= {"s", "n", "b"}  # "f" is a formula
    assert {"overview", "shunting", *awkward_day().tables} <= set(book.sheetnames)
    assert book["trips"].max_row == 1 + 60
    assert list(book.worksheets[0].values)[1] == ("extra cost", 0, pytest.approx(10184.4))  # see test_costs.py

    awkward_day().save(tmp_path / "day")
    written = {
        cell for path in tmp_path.rglob("*.csv") for row in csv.reader(path.read_text().splitlines()) for cell in row
    }
    assert "'=1+1" in written
    assert not [cell for cell in written if cell.startswith(("=", "+", "@"))]


def test_a_result_shows_a_summary_in_jupyter():
    assert "<th>blocked trips</th>" in blocked_day()._repr_html_()


def test_the_same_result_gives_the_same_report_after_it_was_stored(tmp_path):
    blocked_day().save(tmp_path / "day", report=write_report)
    write_report(read_result(tmp_path / "day"), tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / "day" / "report.html").read_bytes()


def test_only_like_is_compared_with_like(tmp_path):
    with pytest.raises(InputError, match="other: has other stations than one"):
        write_report({"one": quiet_day(), "other": awkward_day()}, tmp_path / "report.html")
    with pytest.raises(InputError, match="at most 6 results"):
        write_report(dict.fromkeys("abcdefg", quiet_day()), tmp_path / "report.html")
    assert not list(tmp_path.iterdir())


def test_studies_of_the_same_days_are_compared_as_variants(monkeypatch, tmp_path):
    in_process(monkeypatch)
    days = {"day": [{}, blocked("08:00", "09:00")]}
    turned, held = (run_study(shuttle(), days, overrides={"control.dispatching": rule}) for rule in ("turn", "hold"))
    both = run_study(shuttle(), days | {"grid": {"control.dispatching": ["turn", "hold"]}})
    many = ManyDays.of_studies({"turned": turned, "held": held, "both": both})
    assert many.variants == ["turned", "held", "both: dispatching=turn", "both: dispatching=hold"]
    within_one_study = both.compare("dispatching=hold", "dispatching=turn").loc["extra_cost", "difference"]
    differences = many.differences.query("measure == 'extra_cost' and baseline == 'turned'")["value"].tolist()
    assert within_one_study != 0 and differences == pytest.approx([within_one_study, 0, within_one_study])
    write_report({"turned": turned, "held": held}, tmp_path / "page.html")
    assert "2 days, 2 variants" in (tmp_path / "page.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="other: expected the same days as held"):
        write_report({"held": held, "other": run_study(shuttle(), days | {"seed": 2})}, tmp_path / "page.html")
