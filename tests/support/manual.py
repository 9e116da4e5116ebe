"""Follows a page of the manual as a reader would: saves its files, gives its commands, and runs its Python.

`python -m support.manual PAGE [FEED]` does so in the current folder, with the `railhorizon` on the PATH. FEED is
Caltrain's feed of November 2023. Without it, and for all other data that a reader brings, synthetic files stand in.
"""

import re
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from support.duration_logs import log
from support.feeds import feed, files, zipped
from support.snapshots import late, update, write_snapshots

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
STATIONS = "san_francisco", "redwood_city", "palo_alto", "sj_diridon"
# .ci/install gives these in a new environment, and .ci/run those of `make`.
SETTING_UP = re.compile(r"python3 -m venv |source \.venv/|python -m pip install |make (demo|test) ")


def blocks(page):
    """Each block's language, file name and text."""
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def bring_data():
    trains = {
        f"{way[0]}-{hour}-{half}": ", ".join(f"{stop} {hour:02}:{half + 7 * at:02}" for at, stop in enumerate(way))
        for way in (STATIONS, STATIONS[::-1])
        for hour in range(6, 12)
        for half in (0, 30)
    }
    tables = feed(trains, {station: (10 * at, 0) for at, station in enumerate(STATIONS)})
    tables["routes"][0]["route_short_name"] = "L1"
    tables["calendar"][0]["start_date"] = "20230101"
    tables["agency"][0]["agency_timezone"] = "Europe/Amsterdam"
    for name in "feed.zip", "caltrain.zip":
        zipped(Path(name), files(tables))
    write_snapshots(Path("snapshots"), {"07:55": [update("san_francisco-8-0", late("san_francisco", 10))]})
    for year in range(3):
        rows = [("collision", "", (365 * year + day) * 1440, 10 + day * 37 % 200) for day in range(100)]
        log(Path(f"disruptions-{2021 + year}.csv"), rows)


def follow(page, railhorizon):
    """`railhorizon` takes a command's words and gives its exit code. Returns how many examples were run."""
    for _, name, text in blocks(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")
    names, done, port = {"__name__": "manual"}, 0, _free_port()
    with ExitStack() as servers:
        for language, _, text in blocks(page):
            if language == "python":
                exec(compile(text, page.name, "exec"), names)
                done += 1
            for line in text.splitlines() if language == "sh" else ():
                if SETTING_UP.match(line):
                    continue
                on_this_machine = re.sub(r"\bhead\b", "127.0.0.1", line).replace("8786", str(port))
                program, *words = shlex.split(on_this_machine, comments=True)
                if program == "dask":
                    _serve(servers, words)
                else:
                    assert program == "railhorizon", f"nothing runs `{line}`"
                    assert railhorizon(words) == 0, line
                done += 1
    return done


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _serve(servers, words):
    private = "--dashboard-address", "127.0.0.1:0"
    server = servers.enter_context(subprocess.Popen([sys.executable, "-m", "dask", *words, *private]))
    servers.callback(server.terminate)


if __name__ == "__main__":
    bring_data()
    if sys.argv[2:]:
        shutil.copyfile(sys.argv[2], "caltrain.zip")
    assert follow(Path(sys.argv[1]), lambda words: subprocess.call(["railhorizon", *words]))
