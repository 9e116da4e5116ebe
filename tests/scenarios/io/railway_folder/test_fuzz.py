"""Any input gives a result or a refusal. Every case repeats from its seed."""

import io
import random
import zipfile
from contextlib import suppress

import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.io.railway_folder import read_railway, write_railway
from railhorizon.scenarios.io.tables import Table, flags, moments, numbers, read_table, times
from support.folders import TABLES, as_text, contents, folder, records, workbook

ODD = [
    *(
        "",
        " ",
        "-",
        "0",
        "-1",
        "-0",
        "1",
        "7",
        "0.5",
        "0.999999",
        "1e308",
        "1e-320",
        "9" * 400,
        "9" * 5000,
        "nan",
        "NA",
    ),
    *(
        "1,000",
        "1.000",
        "1.2.3",
        "\xb2",
        "\u0663",
        "5%",
        "00:00",
        "24:00",
        "999:59",
        "8-9",
        "23-0",
        "12 pm",
        "9 days 1:00",
    ),
    *("0001-01-01", "9999-12-31 23:59:59.9", "1900-01-01 00:10", "01/02/03", "31.02.2024", "2016-04-01", "42460.5"),
    *(
        "C",
        "t1",
        "t6",
        "L-3",
        "L-3+",
        "|",
        "V|V",
        "+",
        "=1",
        "'",
        "'=",
        '"',
        "a\nb",
        "\r",
        "\ufeff",
        "`",
        "Total",
        "hour",
    ),
]
DEMANDS = [
    {},
    {"demand": "date,hour,from,to,count\n2016-03-31,7,NA,C,1200\n2016-03-31,23,007,C,8\n2016-04-01,0,NA,C,2\n"},
    {
        "demand": "from,a,b,c,Total\na,0,12,3.5,15.5\nb,9,0,1,10\nc,4,1,0,5\n",
        "demand_stations": "code,name\na,NA\nb,Sete Ville\nc,C\n",
        "demand_profile": "hour,share\n7,45%\n8,30%\n17,25%\n",
    },
]


def with_odd_cells(text, chance):
    rows = records(text)
    for _ in range(chance.randint(1, 3)):
        row, odd = chance.choice(rows), chance.choice(ODD)
        place = chance.randrange(len(row))
        match chance.randrange(8):
            case 0:
                rows.insert(chance.randrange(len(rows)), list(row))
            case 1:
                rows = [each for each in rows if each is not row] or rows
            case 2:
                rows = [each[:place] + each[place + 1 :] or [""] for each in rows]
            case 3:
                rows[1:] = [[*each[:place], odd, *each[place + 1 :]] for each in rows[1:]]
            case _:
                row[place] = odd
    return as_text(rows, delimiter=chance.choice(",;\t"), lineterminator="\r\n")


def with_odd_bytes(content, chance):
    for _ in range(chance.randint(1, 4)):
        place = chance.randrange(len(content) + 1)
        odd = chance.choice([b"", b'"', b",", b"\n", b"\0", b"\xff\xfe", chance.randbytes(2)])
        content = content[:place] + odd + content[place + chance.choice([0, 1, 2, 40]) :]
    return content


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_folder_is_refused_or_survives_a_copy(tmp_path, seed):
    chance, outcomes = random.Random(seed), set()
    for case in range(40):
        tables = TABLES | chance.choice(DEMANDS)
        name = chance.choice([*tables, "demand", "trips"])
        if chance.random() < 0.75:
            tables[name] = with_odd_cells(tables[name], chance)
        else:
            tables[name] = with_odd_bytes(tables[name].encode(chance.choice(["utf-8", "utf-16", "cp1252"])), chance)
        given = folder(tmp_path / str(case), **tables)
        try:
            railway = read_railway(given)
        except InputError as error:
            assert all(str(given) in fault and len(fault) < 1000 for fault in error.faults)
            outcomes.add("refused")
        else:
            write_railway(railway, tmp_path / "copy")
            assert contents(tmp_path / "copy") == contents(given)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_workbook(seed):
    chance, refused = random.Random(seed), 0
    with zipfile.ZipFile(io.BytesIO(workbook(trips=records(TABLES["trips"])))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(40):
        spoilt = chance.choice([*parts, "xl/worksheets/sheet1.xml"])
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, with_odd_bytes(part, chance) if name == spoilt else part)
        try:
            table = read_table(content.getvalue(), ["trip"])
        except InputError:
            refused += 1
        else:
            assert len(table["trip"]) == len(table)
    assert refused


@pytest.mark.parametrize("convert", [numbers, flags, times, moments])
def test_odd_cells(convert):
    chance, converted = random.Random(1), 0
    for _ in range(2000):
        cells = [
            chance.choice(["", " ", "/", ":"]).join(chance.choices(ODD, k=chance.choice([1, 1, 2, 3]))) for _ in "ab"
        ]
        with suppress(InputError):
            assert len(convert(Table("t", {"x": [cell.strip() for cell in cells]}, [2, 3]), "x")) == 2
            converted += 1
    assert converted
