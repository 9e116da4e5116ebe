"""Plain logs from which durations are fitted."""

import datetime

FIRST = datetime.datetime(2022, 1, 1)


def log(path, rows):
    """Each row is a cause, a group, the minute of its start, and its minutes or None."""

    def at(minute):
        return f"{FIRST + datetime.timedelta(minutes=minute):%Y-%m-%d %H:%M:%S}"

    lines = [f"{cause},{group},{at(start)},{at(start + span) if span else ''}" for cause, group, start, span in rows]
    path.write_text("\n".join(["cause,cause_group,start,end", *lines]))
    return path
