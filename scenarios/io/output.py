"""Writing that never leaves half a result, overwrites a stranger's folder, or lets text run as a formula."""

import csv
import io
import os
import sys
import time
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.marker import MARKER as MARKER
from railhorizon.scenarios.io.marker import Marker
from railhorizon.scenarios.io.tables.escaping import escaped
from railhorizon.scenarios.io.workspace import NEW, OLD, clear_abandoned, files_in, workspace

IN_USE = 5, 32, 33  # what Windows answers while another program has a file open
PAUSES = 0.05, 0.2, 0.5, 1.0  # seconds; virus scanners and search indexes hold a new file for a moment


def write_text(text: str, draft: Path) -> None:
    """The same bytes on every system. A letter of a file's name that is in no known encoding is spelt as its code."""
    draft.write_bytes(text.encode("utf-8", errors="backslashreplace"))


def write_csv(frame: pd.DataFrame, path: Path | str) -> None:
    with (
        replacing_file(path) as draft,
        draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        file.writelines(_csv_lines(frame))


def csv_text(frame: pd.DataFrame) -> str:
    """The columns, without the index: flags as 1 and 0, missing values empty, numbers unrounded."""
    return "".join(_csv_lines(frame))


def _csv_lines(frame: pd.DataFrame) -> Iterator[str]:
    csv.writer(header := io.StringIO(), lineterminator="\n").writerow(escaped(str(name)) for name in frame.columns)
    yield header.getvalue()
    for row in map(",".join, zip(*(_cells(cells) for _, cells in frame.items()), strict=True)):
        yield (row or '""') + "\n"  # readers would skip an empty line


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Most columns repeat a few values, so each is written out and quoted once."""
    if column.dtype.kind in "biuf" or (isinstance(column.dtype, pd.StringDtype) and column.dtype.storage != "python"):
        codes, distinct = pd.factorize(column)  # without a Python object for each cell; a missing one gets -1
        cells: list[str] = np.array([*map(_cell, distinct.tolist()), ""], dtype=object)[codes].tolist()
        return cells
    values = column.astype(object).where(column.notna(), None).tolist()
    try:
        texts = {value: "" if value is None else _cell(value) for value in set(values)}
    except TypeError:  # a cell holds a list
        return ["" if value is None else _cell(value) for value in values]
    return list(map(texts.__getitem__, values))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return str(value + 0.0).removesuffix(".0")  # no -0
    if isinstance(value, int):
        return str(int(value))
    text = escaped(str(value).replace("\r\n", "\n").replace("\r", "\n"))
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text or "\n" in text else text


@contextmanager
def replacing_file(path: Path | str) -> Iterator[Path]:
    """Gives a path to write to, which becomes `path` only if the block ends well."""
    target = Path(path).resolve()
    if target.is_dir():
        raise InputError(f"{path}: is a folder; expected the name of a file")
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: is not a regular file")
    _check_parents(target)
    with workspace(target.parent) as work:
        yield work / target.name
        _move(work / target.name, target, target)


@contextmanager
def replacing_folder(path: Path | str, kind: str, keep: Container[str] = ()) -> Iterator[Path]:
    """Gives an empty folder to fill, which becomes `path` only if the block ends well.

    `path` must be new, empty, or written earlier as the same `kind` ("railway", "result", ...). What was written then
    is replaced; files that the user has added since are kept. So are those that are in `keep` when the block ends,
    which count as the user's from then on.
    """
    check_replaceable(path, kind)
    target = Path(path).resolve()
    # Inside a folder that exists: its parent may be read-only or on another disk, and a shell may stand in it.
    with workspace(target if target.exists() else target.parent) as work:
        draft = work / NEW
        draft.mkdir()
        yield draft
        written = files_in(draft)
        write_text(str(Marker(kind).with_files(draft, written)), draft / MARKER)
        if target.exists():
            stale = [name for name in sorted(_written_before(target) - set(written)) if name not in keep]
            _swap(target, work, [*written, MARKER], stale)
        else:
            _move(draft, target, target)


@contextmanager
def adding_files(folder: Path | str, renewed: tuple[str, ...] = ()) -> Iterator[Path]:
    """Gives an empty folder to fill. If the block ends well all its files move into `folder`, else none.

    Files that we wrote before, and whose names begin as one of `renewed`, go if they are not written again.
    """
    target = Path(folder).resolve()
    with workspace(target) as work:
        (work / NEW).mkdir()
        yield work / NEW
        written = files_in(work / NEW)
        if (marker := Marker.of(target)).kind:
            write_text(str(marker.with_files(work / NEW, written)), work / NEW / MARKER)
            written.append(MARKER)
        stale = [name for name in sorted(_written_before(target) - set(written)) if name.startswith(renewed)]
        _swap(target, work, written, stale)


def check_replaceable(path: Path | str, kind: str) -> None:
    """Refuses what `replacing_folder` would, so that a command can do so before long work."""
    target = Path(path)
    if not target.exists():
        _check_parents(target)
        return
    if not target.is_dir():
        raise InputError(f"{path}: is a file; expected a new or empty folder")
    clear_abandoned(target)
    clear_abandoned(target.resolve().parent)  # where the draft of a new folder is made
    found = Marker.of(target).kind
    if found and found != kind:
        raise InputError(f"{path}: holds a {found}, which a {kind} does not replace; name another folder")
    if not found and any(not each.name.startswith((MARKER, ".DS_Store")) for each in target.iterdir()):
        raise InputError(f"{path}: holds files that railhorizon did not write; name a new or empty folder")
    if sys.platform == "win32":
        for file in (target / name for name in sorted(_written_before(target))):
            _move(file, file, file)  # changes nothing, but fails while a spreadsheet has it open


def _check_parents(path: Path) -> None:
    if files := [each for each in path.parents if each.is_file()]:
        raise InputError(f"{files[0]}: is a file, so nothing can be written inside it")


def _written_before(folder: Path) -> set[str]:
    """The files that the marker lists, as far as they are in the folder."""
    return Marker.of(folder).checksums.keys() & set(files_in(folder))


def edited_files(folder: Path) -> list[str]:
    """Those that we wrote with a checksum, and that have changed since."""
    marker = Marker.of(folder)
    watched = (name for name in sorted(_written_before(folder)) if marker.checksums[name])
    return [name for name in watched if not marker.is_as_written(folder, name)]


def edits_at_stake(folder: Path, draft: Path) -> list[str]:
    """The files that the user has edited or added, and that would be lost if the draft replaced the folder."""
    marker, written = Marker.of(folder), set(files_in(draft))
    return [
        name
        for name in sorted(_written_before(folder) | {name for name in written if (folder / name).is_file()})
        if not marker.is_as_written(folder, name)
        and not (name in written and (folder / name).read_bytes() == (draft / name).read_bytes())
    ]


def _swap(target: Path, work: Path, written: Sequence[str], stale: Sequence[str]) -> None:
    """Moves the old files out and the new ones in. Renaming needs no disk space, and is undone if it is cut short."""
    if blocked := [name for name in written if (target / name).is_dir()]:
        raise InputError(f"{target / blocked[0]}: is a folder, where a file is to be written")
    present = [name for name in (*written, *stale) if os.path.lexists(target / name)]
    moves = [(target / name, work / OLD / name, name) for name in present]
    moves += [(work / NEW / name, target / name, name) for name in written]
    begun = []
    try:
        for source, destination, name in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, destination))
            _move(source, destination, target / name)
    except BaseException:
        for source, destination in reversed(begun):
            if os.path.lexists(destination):
                _move(destination, source, source)
        _remove_empty_folders(target, written)
        raise
    _remove_empty_folders(target, stale)


def _move(source: Path, destination: Path, known_as: Path) -> None:
    """Windows moves or replaces no file that is open."""
    for pause in (*PAUSES, 0):
        try:
            source.replace(destination)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in IN_USE:
                raise
            time.sleep(pause)
    raise InputError(f"{known_as}: is open in another program, or is protected; close it, or write somewhere else")


def _remove_empty_folders(target: Path, files: Sequence[str]) -> None:
    for name in files:
        for parent in Path(name).parents[:-1]:
            if (target / parent).is_dir() and not any((target / parent).iterdir()):
                (target / parent).rmdir()
