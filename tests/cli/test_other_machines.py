"""Encodings, shells and file names as Windows has them, as far as any system can imitate them."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from railhorizon.cli import terminal
from railhorizon.cli.main import build_parser, main
from railhorizon.scenarios import write_railway
from support.commands import RAILHORIZON
from support.shuttle import shuttle

ROOT = Path(__file__).parents[2]
NAME = "Awaria: Łódź - Kraków"
BLOCKAGE = '[[blockage]]\nbetween = ["A", "B"]\nstart = "07:50"\nend = "09:10"\n'
FORBIDDEN = re.compile(r'[<>:"\\|?*\x00-\x1f]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_railway(shuttle(), "railway")
    Path("day.toml").write_text(f'name = "{NAME}"\n{BLOCKAGE}', encoding="utf-8")
    return tmp_path


def test_a_letter_that_the_output_cannot_encode_is_spelt_as_its_code(folder):
    """Any file of ours that is opened in the system's encoding also fails here, and so does one that is left open."""
    environment = {"PYTHONIOENCODING": "cp1252", "PYTHONWARNDEFAULTENCODING": "1"}
    watching = "-W", "always::EncodingWarning", "-W", "always::ResourceWarning"
    words = sys.executable, *watching, *RAILHORIZON[1:], "simulate", "railway", "day.toml", "--out", "out", "--xlsx"
    done = subprocess.run(words, env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.decode("cp1252").splitlines()[0] == r"Awaria: \u0141ód\u017a - Kraków"
    warned = re.findall(r"(?m)^(.*):\d+: (?:Encoding|Resource)Warning", done.stderr.decode("cp1252"))
    assert [
        file for file in warned if not re.search(r"site-packages.(?!railhorizon)|lib.python[\d.]+.(?!site)", file)
    ] == []
    assert NAME in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_file_name_in_no_known_encoding_is_no_obstacle(folder, capsys):
    name = os.fsdecode(b"Krak\xf3w")
    Path(f"{name}.toml").write_text(BLOCKAGE)
    assert main(["simulate", "railway", f"{name}.toml", "--out", name, "--quiet"]) == 0
    assert main(["check", "railway", name]) == 0
    assert r"Krak\udcf3w" in capsys.readouterr().out


def test_every_name_in_the_source_and_in_a_result_is_allowed_on_windows(folder):
    Path("study.toml").write_text('[[day]]\nfile = "day.toml"\n', encoding="utf-8")
    assert main(["study", "railway", "study.toml", "--out", "study", "--reports", "--quiet"]) == 0
    rooms = [ROOT / room for room in ("scenarios", "solver", "sim", "analysis", "cli", "docs", "tests")]
    paths = [each for room in (folder, *rooms) for each in room.rglob("*") if "__pycache__" not in each.parts]
    assert [each for each in paths if FORBIDDEN.search(each.name)] == []
    assert len({str(each).casefold() for each in paths}) == len(paths)
    assert max(len(str(each.relative_to(folder))) for each in folder.rglob("*")) < 60  # of the 260 for a whole path


def test_patterns_are_expanded_where_the_shell_has_not(folder):
    for name in "b.csv", "a.csv":
        Path(name).touch()
    given = build_parser().parse_args(["durations", "fit", "*.csv", "none*", "--check", "?.csv", "--out", "*.csv"])
    assert (given.logs, given.check, given.out) == (["a.csv", "b.csv", "none*"], ["a.csv", "b.csv"], "*.csv")
    assert build_parser().parse_args(["report", "rail*"]).folders == [Path("railway")]


def test_a_backslash_in_a_scenario_is_explained(folder, capsys):
    Path("day.toml").write_text('[durations]\nfile = "C:\\Users\\model.json"\n')
    assert main(["simulate", "railway", "day.toml", "--out", "out"]) == 2
    assert "write a path with /" in capsys.readouterr().err


def test_the_ending_that_notepad_adds_is_pointed_out(folder, capsys):
    Path("days.toml.txt").touch()
    assert main(["simulate", "railway", "days.toml", "--out", "out"]) == 2
    assert "did you mean 'days.toml.txt'?" in capsys.readouterr().err


def test_a_suggested_command_is_quoted_for_the_shell(monkeypatch):
    for platform, expected in ("win32", r'a\b "c d"'), ("linux", r"'a\b' 'c d'"):
        monkeypatch.setattr(terminal, "sys", SimpleNamespace(platform=platform))
        assert terminal.command_line(r"a\b", "c d") == f"railhorizon {expected}"


def test_the_version_is_the_projects():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert (
        subprocess.check_output([sys.executable, "-m", "railhorizon.cli", "--version"], text=True)
        == f"railhorizon {declared}\n"
    )
