"""A value of a workbook or a data frame as the text that it would have in a clean CSV file."""

import datetime

from railhorizon.scenarios.railway import format_time


def cell_text(value: object) -> str:
    match value:
        case bool():
            return str(int(value))
        case float():
            return repr(float(value)).removesuffix(".0")  # pandas makes 101.0 of an id beside an empty cell
        case datetime.timedelta() if value >= datetime.timedelta():
            return format_time(round(value.total_seconds()))
        case datetime.time():
            return cell_text(datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min)
        case datetime.datetime():
            return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(value)
