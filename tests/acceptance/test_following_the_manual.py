"""Every command and every program that the manual shows runs."""

import shutil
from pathlib import Path

import pytest

from railhorizon.analysis.study import api
from railhorizon.analysis.study.days import days_of
from railhorizon.cli.main import main
from railhorizon.sim import read_result, write_example
from support.engine import in_process
from support.manual import PAGES, ROOT, blocks, bring_data, follow

WITH_EXAMPLES = [page for page in PAGES if {"sh", "python"} & {language for language, _, _ in blocks(page)}]
# Workers take longer to start than a short study to run. These pages are about reaching them, or sending them code.
ON_REAL_WORKERS = "cluster.md", "own-policy.md"


def railhorizon(words):
    try:
        return main(words)
    except SystemExit as exit:  # as `--version` ends
        return exit.code


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "railway"
    write_example(folder, [2000, 2100, 8800])
    return folder


@pytest.fixture(autouse=True)
def readers_folder(example, tmp_path, monkeypatch):
    shutil.copytree(example, tmp_path / "railway")
    monkeypatch.chdir(tmp_path)
    bring_data()


def first_days(railway, design, path):
    """The manual's studies have hundreds of runs. All their days are still read, and all their variants played."""
    return days_of(railway, design, path)[: 2 if design.variant_count <= 2 else 1]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_a_page_can_be_followed(page, pytestconfig, monkeypatch):
    if not pytestconfig.getoption("exhaustive"):
        monkeypatch.setattr(api, "days_of", first_days)
        if page.name not in ON_REAL_WORKERS:
            in_process(monkeypatch)
    assert follow(page, railhorizon) > 0


def test_the_tutorials_story_holds_on_the_real_feed(data):
    shutil.copyfile(data / "gtfs/caltrain-2023.zip", "caltrain.zip")
    follow(ROOT / "docs/tutorial.md", railhorizon)
    day, turned = (read_result(Path(name)).summary for name in ("day", "turned"))
    assert day["trains_planned"] == 104
    assert turned["punctuality"] > day["punctuality"]
    assert turned["extra_cost"] > 1.5 * day["extra_cost"]
