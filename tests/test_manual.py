"""The manual is whole and stands alone. `acceptance/test_following_the_manual.py` runs its examples."""

import re
import runpy
import tomllib
from types import SimpleNamespace

import pytest

from railhorizon.cli.main import COMMANDS, build_parser
from railhorizon.scenarios.schema.events import NewTransition
from support.manual import BLOCK, PAGES, ROOT, blocks

FIGURES = sorted(ROOT.glob("benchmarks/figures/*.md"))


@pytest.mark.parametrize("page", [*PAGES, *FIGURES], ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text(encoding="utf-8"))):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (file, anchor)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_names_only_files_of_this_project(page):
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"shared/|\bbench/", text)
    named = re.findall(r"\b(?:benchmarks|tests|tools)/[\w/-]+\.\w+", text)
    assert [each for each in named if not (ROOT / each).exists()] == []


def test_every_toml_example_is_toml():
    examples = [text for page in PAGES for language, _, text in blocks(page) if language == "toml"]
    assert examples and all(map(tomllib.loads, examples))


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[2:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_ci_gives_the_readmes_commands():
    commands = re.findall(r"^make \w+", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
    steps = re.findall(r"^step (make \w+)", (ROOT / ".ci/run").read_text(encoding="utf-8"), re.MULTILINE)
    assert len(commands) == 2 and set(commands) <= set(steps)


@pytest.fixture(scope="module")
def tables():
    """The module that writes the generated tables."""
    return SimpleNamespace(**runpy.run_path(str(ROOT / "tools/manual_tables.py")))


@pytest.mark.parametrize("page", PAGES[2:], ids=lambda page: page.name)
def test_the_generated_tables_are_up_to_date(page, tables):
    text = page.read_text(encoding="utf-8")
    assert text == tables.up_to_date(text), "run `python tools/manual_tables.py`"


def test_every_generated_table_has_one_place(tables):
    places = [name for page in PAGES for _, name, _ in tables.REGION.findall(page.read_text(encoding="utf-8"))]
    assert sorted(places) == sorted([*tables.TABLES, *tables.RAILWAY_TABLES])


def test_a_key_has_its_default_its_docstring_and_its_choices(tables):
    rows = tables.up_to_date("<!-- generated: study keys -->\n| stale |\n<!-- end -->").splitlines()
    assert "| stale |" not in rows
    assert "| `repeats` | 1 | Each day is played with this many seeds. |" in rows
    assert any(row.startswith('| `mode` | `"simulate"` |') and "`simulate` and `reschedule`" in row for row in rows)


def test_a_key_without_a_docstring_is_refused(tables):
    with pytest.raises(ValueError, match=r"NewTransition\.arriving: expected a docstring"):
        tables.key_row(NewTransition, "arriving")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_has_every_command_and_flag(command, capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    flags = re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE)
    listed = re.findall(r"`([\w-]+)", (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8"))
    assert {command, *flags} - set(listed) == set()
