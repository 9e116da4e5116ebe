"""The ranking's page and a plan's, in a browser."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from railhorizon.analysis.report import write_report
from railhorizon.analysis.vulnerability import rank_stretches
from railhorizon.scenarios import Scenario
from support.browser import LAPTOP, PHONE, chromium, needs_chromium, needs_pdftotext, opened
from support.engine import in_process
from support.stretches import two_ways

pytestmark = [pytest.mark.acceptance, needs_chromium]


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def found():
    with pytest.MonkeyPatch.context() as patch:
        in_process(patch)
        return rank_stretches(two_ways(), Scenario(money={"passenger_hour": "6 EUR"}), minutes=90, one_track=True)


@pytest.fixture(scope="module")
def ranking(found, tmp_path_factory):
    write_report(found, path := tmp_path_factory.mktemp("stretches") / "report.html")
    return path


@pytest.mark.parametrize("width", [LAPTOP, PHONE])
def test_the_ranking_leads_to_each_plan_and_back(browser, found, ranking, width):
    with opened(browser, ranking, width) as report:
        rows = report.rows("#ranking-table")
        assert [row[3] for row in rows] == [f"{cost / 10:,.0f}" for cost in found.ranking.extra_cost]
        assert f"via <b>Birch from 08:00, with all tracks out. It adds {rows[0][3]} EUR" in report.text("#summary")
        shown = report.each("#stretch-map a path", "way => way.checkVisibility() && way.getAttribute('class')")
        assert len([shade for shade in shown if shade]) == 2 and "shade-4" in shown
        assert not report.sticking_out()
        report.click("#ranking-table tbody tr:first-child a")
        assert report.text("h1") == "Alder \u2013 Cedar via <b>Birch closed"
        assert [row[0] for row in report.rows("#line-orders")] == ["B"]
        assert f"{found.plans.extra_cost[0] / 10:,.0f} EUR" in report.text("#cost")
        assert not report.sticking_out() and report.page.evaluate("document.documentElement.scrollWidth") <= width
        report.click("nav a")
        assert report.rows("#ranking-table") == rows


@needs_pdftotext
def test_the_printed_ranking_has_every_row(browser, ranking):
    with opened(browser, ranking) as report:
        assert len(re.findall(r"(?:all tracks|one track) +08:00", report.printed())) == 4


@needs_pdftotext
@pytest.mark.parametrize("lines", [1, 24])
def test_a_plan_is_printed_on_one_page(browser, found, tmp_path, lines):
    plan, own = found.plans.plan[0], found.plan_lines
    order = {"action": "turn", "hold_minutes": 15, "turns_at": "Amsterdam Sloterdijk|Rotterdam Centraal"}
    order |= {"cut_short": 4, "not_from_origin": 1}
    many = pd.concat(own[own.plan == plan].assign(line=f"Intercity {1000 + at}", **order) for at in range(lines))
    write_report(replace(found, plan_lines=many), tmp_path / "report.html")
    with opened(browser, tmp_path / "plans" / f"{plan}.html") as report:
        text = report.printed()
    assert text.count("\f") == 1 and text.count("Intercity") == lines and "Hold or turn?" in text
