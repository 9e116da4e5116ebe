"""A small railway folder with awkward ids and names, and ways to save it differently."""

import csv
import io

import openpyxl

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.railway_folder import railway_tables, read_railway

TABLES = {
    "stations": """\
station,name,lat,lon,yard,turning,turn_minutes,shunt_minutes,couple,uncouple,shunt_units
NA,Zürich Süd,52.379,4.9,1,1,5,30,front,rear,1
007,"Sète, Ville",52.166,4.482,0,0,7.5,30,none,none,1
C,Cœur d'Alène,51.925,-4.469,1,1,4,22.5,both,both,2
V,Via Halt,52.01,4.357,0,1,5,30,front,rear,1
""",
    "unit_types": """\
unit_type,family,carriages,seats,count,length_m,first_seats,standing,daily_cost
S-2,Fé,2,100,4,52.5,10,80,1250.5
L-3,Fé,3,1150,,80.6,20,120,2400
""",
    "trips": """\
trip,train,line,origin,departure,destination,arrival,km,max_carriages,passengers,via
t1,101,10,NA,08:05,007,08:25,31.5,6,1200,
t2,101,10,007,08:26,C,09:00,40.25,6,85.5,V
t3,102,10,C,13:10,007,13:44,40.25,6,60,V
t4,102,10,007,13:45,NA,14:05,31.5,6,75,
t5,103,20,NA,23:50,007,24:10,31.5,6,12,
t6,103,20,007,24:11,C,24:45,40.25,6,8,V
""",
    "transitions": """\
arriving,departing,reverses,shunting
t1,t2,0,0
t2,t3,1,1
t3,t4,0,0
t4,t5,1,1
t5,t6,0,0
""",
    "lines": """\
line,family,category
10,Fé,intercity
20,Fé,sprinter
""",
    "circulation": """\
trip,composition
t1,S-2+L-3
t2,S-2+L-3
t3,L-3
t4,L-3
t5,L-3
t6,L-3
""",
    "inventory": """\
station,unit_type,units
NA,S-2,2
NA,L-3,1
007,S-2,1
""",
    "demand": """\
origin,destination,start,end,passengers
NA,C,07:00,08:00,1200
NA,007,07:30,08:00,85.5
C,NA,12:00,13:00,60
007,C,23:00,24:00,8
NA,C,23:30,24:30,2.25
""",
}


def folder(path, **tables):
    """Writes TABLES, but for those given: as text, as bytes, or None to leave one out."""
    path.mkdir(exist_ok=True)
    for name, content in (TABLES | tables).items():
        file = path / f"{name}.csv"
        if content is None:
            file.unlink(missing_ok=True)
        else:
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def edited(name, old, new):
    """For `folder(path, **edited("trips", "08:05", "8:05"))`."""
    assert old in TABLES[name]
    return {name: TABLES[name].replace(old, new)}


def records(text):
    return list(csv.reader(io.StringIO(text)))


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def contents(path):
    """All that is read from a railway, in a form that can be compared."""
    return {name: table.to_csv() for name, table in railway_tables(read_railway(path)).items()}


def railway_faults(path):
    try:
        read_railway(path)
    except InputError as error:
        return list(error.faults)
    return []
