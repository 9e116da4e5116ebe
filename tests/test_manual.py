"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest

from railhorizon.cli.main import main
from railhorizon.sim import write_example
from support.feeds import feed, text

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "railway"
    write_example(folder, [2000, 2100, 8800])
    return folder


@pytest.fixture
def scratch(example, tmp_path, monkeypatch):
    shutil.copytree(example, tmp_path / "railway")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", [each for each in PAGES if any(kind == "python" for kind, _, _ in blocks(each))], ids=lambda page: page.name
)
def test_the_python_runs(page, scratch):
    names = {"__name__": "manual"}
    for kind, title, code in blocks(page):
        if title:
            Path(title).write_text(code, encoding="utf-8")
        elif kind == "python":
            exec(compile(code, page.name, "exec"), names)
    assert len(names) > 2


@pytest.mark.parametrize("page", ["tutorial.md", "how-to.md", "records.md"])
def test_the_commands_run(page, scratch):
    trains = {
        f"{way[0]}{hour}{half}": ", ".join(f"{stop} {hour:02}:{half + 7 * place:02}" for place, stop in enumerate(way))
        for way in ("ABCD", "DCBA")
        for hour in range(7, 13)
        for half in (0, 30)
    }
    with zipfile.ZipFile("feed.zip", "w") as archive:
        for name, rows in feed(trains).items():
            archive.writestr(f"{name}.txt", text(rows))
    Path("stations.csv").write_text("station,lat,lon\nAston,53,-6\nBrook,53.2,-6\nCarr,53.3,-6\n", encoding="utf-8")
    for _, title, code in blocks(ROOT / "docs" / page):
        if title:
            Path(title).write_text(code, encoding="utf-8")
    for kind, _, code in blocks(ROOT / "docs" / page):
        for line in code.splitlines() if kind == "sh" else ():
            assert main(shlex.split(line)[1:]) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text(encoding="utf-8"))):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (file, anchor)


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []
