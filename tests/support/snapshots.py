"""GTFS Realtime snapshots for the date of `feeds`, in Amsterdam."""

import datetime

from google.transit.gtfs_realtime_pb2 import FeedMessage

from railhorizon.scenarios.railway import parse_time

DAY = datetime.date(2024, 5, 15)
MIDNIGHT = int(datetime.datetime(2024, 5, 14, 22, tzinfo=datetime.UTC).timestamp())
CANCELED = {"schedule_relationship": "CANCELED"}


def stamp(clock):
    return MIDNIGHT + parse_time(clock)


def update(trip, *stops, delay=None, **descriptor):
    """An entity. `delay` is the whole trip's, in seconds."""
    return {"trip_update": {"trip": {"trip_id": trip, **descriptor}, "stop_time_update": stops, "delay": delay}}


def at(stop, **keys):
    """A stop by its id, or by its stop_sequence."""
    return {"stop_id" if isinstance(stop, str) else "stop_sequence": stop, **keys}


def late(stop, minutes, event="departure"):
    return at(stop, **{event: {"delay": round(minutes * 60)}})


def skipped(*stops):
    return [at(stop, schedule_relationship="SKIPPED") for stop in stops]


def write_snapshots(folder, snapshots, **header):
    """`snapshots` has the entities by clock time, or by the header's timestamp."""
    folder.mkdir(exist_ok=True)
    for number, (time, entities) in enumerate(snapshots.items()):
        header |= {"gtfs_realtime_version": "2.0", "timestamp": stamp(time) if isinstance(time, str) else time}
        message = FeedMessage(header=header, entity=[{"id": "e", **each} for each in entities])
        (folder / f"{9 - number}.pb").write_bytes(message.SerializeToString())  # names say nothing of order
    return folder
