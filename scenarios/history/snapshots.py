"""The files of a GTFS Realtime archive."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits

SUFFIXES = ".pb", ".pbf", ".bin", ".gtfsrt", ""
EARLIEST_STAMP = 10**9  # in the year 2001, before there was GTFS
LATEST_STAMP = 2**33  # in the year 2242; a stamp in milliseconds lies beyond it

Message = Any  # a protobuf message; the bindings have no type hints


class UnreadableError(Exception):
    """Says why a file cannot serve as a snapshot."""


@dataclass(frozen=True)
class SnapshotIndex:
    files: list[tuple[int, Path]]  # in order of their timestamps
    unread: dict[Path, str]  # the other files, each with the reason
    trip_ids: set[str]  # all that the updates name


def index_snapshots(path: Path) -> SnapshotIndex:
    """Of a folder or of one file. A broken snapshot is passed over, as long as another can be read."""
    found = sorted(each for each in path.rglob("*") if each.is_file()) if path.is_dir() else [path]
    found = [each for each in found if not each.name.startswith(".")]
    if not (candidates := [each for each in found if each.suffix.casefold() in SUFFIXES]):
        raise InputError(f"{path}: expected a log, or a folder of GTFS Realtime snapshots such as 0800.pb")
    index = SnapshotIndex([], dict.fromkeys(sorted(set(found) - set(candidates)), "not a snapshot"), set())
    for file in candidates:
        try:
            snapshot = read_snapshot(file)
            index.files.append((_timestamp(snapshot), file))
        except UnreadableError as error:
            index.unread[file] = f"a broken snapshot; {error}"
        else:
            index.trip_ids.update(text(entity.trip_update.trip.trip_id) for entity in snapshot.entity)
    if not index.files:
        raise InputError(f"{candidates[0]}: {index.unread[candidates[0]]}")
    index.files.sort()
    return index


def read_snapshot(path: Path) -> Message:
    from google.protobuf.message import DecodeError
    from google.transit.gtfs_realtime_pb2 import FeedMessage

    try:
        if not (size := path.stat().st_size):
            raise UnreadableError("the file is empty")
        if size > limits.MAX_FILE_BYTES:
            raise UnreadableError(f"too large; the limit is {limits.MAX_FILE_BYTES // limits.MEGABYTE:,} MB")
        return FeedMessage.FromString(path.read_bytes())
    except OSError as error:
        raise UnreadableError(f"it cannot be read: {error.strerror or error}") from None
    except (DecodeError, UnicodeError):
        raise UnreadableError("expected GTFS Realtime in protobuf; it may be cut short") from None


def _timestamp(snapshot: Message) -> int:
    """The header's, which version 1.0 may leave out; then that of the latest update."""
    updates = (in_seconds(entity.trip_update.timestamp) for entity in snapshot.entity)
    if (stamp := in_seconds(snapshot.header.timestamp) or max(updates, default=0)) < EARLIEST_STAMP:
        raise UnreadableError("expected a header that has a timestamp, in POSIX time")
    return stamp


def in_seconds(stamp: int) -> int:
    """A POSIX time, which some producers count in milliseconds or finer."""
    while stamp >= LATEST_STAMP:
        stamp //= 1000
    return stamp


def text(field: str | bytes) -> str:
    """Protobuf hands over bytes where a string is not valid UTF-8."""
    return (field.decode(errors="replace") if isinstance(field, bytes) else field).strip()
