"""The manual is whole and stands alone. `acceptance/test_following_the_manual.py` runs its examples."""

import re
import tomllib

import pytest

from railhorizon.cli.main import COMMANDS, build_parser
from support.manual import BLOCK, PAGES, ROOT, blocks

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text(encoding="utf-8"))):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (file, anchor)


@each_page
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


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_has_every_command_and_flag(command, capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    flags = re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE)
    listed = re.findall(r"`([\w-]+)", (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8"))
    assert {command, *flags} - set(listed) == set()
