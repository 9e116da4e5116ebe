"""An input past each limit, and the command that must refuse it."""

import os
import subprocess
import zipfile
from collections.abc import Callable, Iterable
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import openpyxl

from railhorizon.scenarios.io import limits
from support.commands import RAILHORIZON

TRIPS = "trip,train,line,origin,departure,destination,arrival,km,max_carriages\n"
DEMAND = "origin,destination,start,end,passengers\n"
FLEET = "unit_type,family,carriages,seats,count\n"
BLOCKAGE = '[[blockage]]\nbetween = ["A", "B"]\nstart = "08:00"\nend = "09:00"\n'
RAILWAY = {
    "stations.csv": "station,name,yard\nA,Ash,1\nB,Birch,1\n",
    "unit_types.csv": FLEET + "S,F,1,100,\nT,F,1,120,\n",
    "trips.csv": TRIPS + "t,1,1,A,08:00,B,08:30,40,3\n",
    "transitions.csv": "arriving,departing,reverses,shunting\n",
    "circulation.csv": "trip,composition\nt,S\n",
    "inventory.csv": "station,unit_type,units\nA,S,1\n",
    "scenario.toml": BLOCKAGE,
}
SIMULATE = "simulate . scenario.toml --out result"
IMPORT = "import gtfs feed.zip --date 2024-03-01 --out result"

Maker = Callable[[Path], None]


def text(name: str, head: str, line: Callable[[int], str], count: int) -> Maker:
    def make(folder: Path) -> None:
        with (folder / name).open("w") as file:
            file.write(head)
            file.writelines(map(line, range(count)))

    return make


def hollow(name: str, size: int) -> Maker:
    def make(folder: Path) -> None:
        with (folder / name).open("wb") as file:
            file.truncate(size)

    return make


def add_member(path: Path, name: str, chunks: Iterable[bytes]) -> None:
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w", force_zip64=True) as member,
    ):
        member.writelines(chunks)


def blanks(size: int) -> Iterable[bytes]:
    return repeat(b" " * limits.MEGABYTE, size // limits.MEGABYTE + 1)


def swollen_feed(folder: Path) -> None:
    add_member(folder / "feed.zip", "stop_times.txt", blanks(limits.MAX_UNPACKED_BYTES))
    for name in ("agency", "stops", "routes", "trips", "calendar"):
        add_member(folder / "feed.zip", f"{name}.txt", [b""])


def swollen_workbook(folder: Path) -> None:
    openpyxl.Workbook().save(folder / "demand.xlsx")
    add_member(folder / "demand.xlsx", "xl/sharedStrings.xml", blanks(limits.MAX_WORKBOOK_BYTES))


def matrix(side: int) -> Maker:
    header = ",".join(["origin", *(f"s{each}" for each in range(side))]) + "\n"
    return text("demand.csv", header, lambda row: f"s{row}" + ",1" * side + "\n", side)


def long_cells(count: int) -> Callable[[int], str]:
    return lambda row: "A,B,08:00,09:00,1" + "," * count + "\n"


class Case(NamedTuple):
    make: Maker
    command: str
    message: str  # what the refusal must say


CASES = {
    "file size": Case(hollow("demand.csv", limits.MAX_FILE_BYTES + 1), SIMULATE, "too large"),
    "row length": Case(text("demand.csv", DEMAND, lambda _: "x" * 2**20, 100), SIMULATE, "too many letters in a row"),
    "rows": Case(text("demand.csv", DEMAND, long_cells(0), limits.MAX_ROWS + 1), SIMULATE, "too many rows"),
    "columns": Case(text("demand.csv", DEMAND, long_cells(10 * limits.MAX_COLUMNS), 100), SIMULATE, "too many columns"),
    "cells": Case(text("demand.csv", DEMAND, long_cells(1000), limits.MAX_CELLS // 1000), SIMULATE, "too many cells"),
    "matrix": Case(matrix(int(limits.MAX_ROWS**0.5) + 1), SIMULATE, "too many pairs of stations"),
    "unpacked workbook": Case(swollen_workbook, SIMULATE, "unpacked: too large"),
    "stations": Case(
        text("stations.csv", RAILWAY["stations.csv"], "s{0},s{0},1\n".format, limits.MAX_STATIONS),
        SIMULATE,
        "too many rows",
    ),
    "unit types": Case(
        text("unit_types.csv", RAILWAY["unit_types.csv"], "u{},F,4,100,\n".format, limits.MAX_UNIT_TYPES),
        SIMULATE,
        "too many rows",
    ),
    "trips": Case(
        text("trips.csv", TRIPS, "t{0},{0},1,A,08:00,B,08:30,40,3\n".format, limits.MAX_TRIPS + 1),
        SIMULATE,
        "too many rows",
    ),
    "units": Case(
        text("inventory.csv", RAILWAY["inventory.csv"], lambda _: f"B,S,{limits.MAX_UNITS}\n", 1),
        SIMULATE,
        "too many units",
    ),
    "compositions": Case(
        text("trips.csv", TRIPS, lambda _: "t,1,1,A,08:00,B,08:30,40,999\n", 1), "plan .", "compositions"
    ),
    "scenario size": Case(hollow("scenario.toml", 2**32), SIMULATE, "MB"),
    "events": Case(text("scenario.toml", "", lambda _: BLOCKAGE, limits.MAX_EVENTS + 1), SIMULATE, "at most"),
    "study size": Case(
        text("study.toml", "[sample]\n", lambda _: f"days = {limits.MAX_STUDY_RUNS + 1}\n", 1),
        "study . study.toml --out result",
        "too many runs",
    ),
    "feed size": Case(hollow("feed.zip", limits.MAX_ARCHIVE_BYTES + 1), IMPORT, "too large"),
    "unpacked feed": Case(swollen_feed, IMPORT, "unpacked: too large"),
}


class Attempt(NamedTuple):
    exit_code: int
    message: str
    wrote: bool
    cpu_seconds: float
    megabytes: int


def attempted(name: str, folder: Path, cap: Callable[[], None] | None = None) -> Attempt:
    """Makes a case's input in the folder, and runs its command. `cap` is called in the new process."""
    for file, content in RAILWAY.items():
        (folder / file).write_text(content)
    CASES[name].make(folder)
    with subprocess.Popen(
        [*RAILHORIZON, *CASES[name].command.split(), "--quiet"],
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # it reserves address space for each core
        preexec_fn=cap,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        message = process.stderr.read().strip()
        _, status, usage = os.wait4(process.pid, 0)
    code, seconds = os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime
    return Attempt(code, message, (folder / "result").exists(), seconds, usage.ru_maxrss // 1024)
