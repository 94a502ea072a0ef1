from datetime import datetime, time

import openpyxl
import pytest

from busbridge.errors import InputError
from busbridge.files.tables.kind import Role, TableKind
from busbridge.files.tables.options import TableOptions
from busbridge.files.tables.reader import TableFile
from tests.support.sheets import read_rows

ROLES = {"depot": Role("depot, garage"), "buses": Role("buses"), "note": Role("note")}
PLAIN = "depot,buses\nChamartín,1200.5\nSol,3\n"


def read_records(path, **options):
    needs, options = (("depot", "buses"),), TableOptions(**options)
    kind = TableKind(section="fleet", noun="fleet", options=options, roles=ROLES, needs=needs, sheets="all")
    sheets = TableFile(path, kind).sheets
    records = [record for sheet in sheets for record in sheet.records(["depot"])]
    sheets[0].faults.refuse_if_many(0, nothing_read=True)
    return records


def read(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_records(path, **options)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        *(PLAIN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",,\n")),
        *(PLAIN.replace(",", delimiter) for delimiter in ("\t", "|", " , ")),
        "depot;buses\nChamartín;1200,5\nSol;3\n",
        "sep=;\ndepot;buses\nChamartín;1.200,5\nSol;3\n",
        "depot;buses\nChamartín;1\u202f200,5\nSol;3\n",
        '"depot","buses"\n"Chamartín","1,200.5"\n"Sol","3"\n',
        "Fleet, as of March\n\n Number of Buses ,GARAGE,spare\n1200.5,Chamartín,x\n3,Sol\n",
        "depot,buses\nChamartín,1200.5\n# checked in May\ndepot,buses\nSol,3",
        PLAIN.encode().decode("cp1252"),
        "depot,buses\nChamartín,1200.5\nNorth total,1200.5\nSol,3\nTotal:,1203.5\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    records = read(tmp_path, content)
    assert [(r.text("depot"), r.number("buses")) for r in records] == [("Chamartín", 1200.5), ("Sol", 3)]
    assert (records[0].text("note"), records[0].number("note")) == ("", None)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("depot,buses\nA,1.234", 1.234),
        ('depot,buses\nA,"1,234"', 1234),
        ("depot;buses\nA;1.234\nB;2,5", 1234),
        ("depot;buses\nA;1.234\nB;2.5", 1.234),
    ],
)
def test_the_rest_of_the_file_settles_a_number_that_reads_two_ways(tmp_path, content, expected):
    assert read(tmp_path, content)[0].number("buses") == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("depot;buses\nA;1.234", "line 2: '1.234' could be a decimal or thousands"),
        ("Title\n\ndepot,buses\nA,many", "line 4: 'many' is not a number"),
        ("depot,buses\nA,nan", "not a number"),
        ("depot,buses\nA,1e999", "not a number"),
        ("depot,buses\nA,1,234\nB,2", "line 2: more cells than headings"),
        ("depot,buses,buses\nA,1,2", "two columns are headed 'buses'"),
        ("depot,seats\nA,1", "no header row has the columns depot and buses"),
        (" \n", "empty"),
        (b"PK\x03\x04 cut short", "xlsx"),
        (b"abc\x00\x01", "not a CSV file"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        [record.number("buses") for record in read(tmp_path, content)]


def test_a_workbook_gives_its_cells_as_text(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "fleet.xlsx"
    book.active.append(["Notes"])
    sheet = book.create_sheet("Fleet")
    sheet.append(["depot", "buses", "from", "on"])
    sheet.append([19, 3.0, time(8, 30), datetime.fromisoformat("2025-03-12")])
    book.save(path)
    assert read_rows(path, "fleet")[1] == ["19", "3", "08:30:00", "2025-03-12"]
    assert read_records(path)[0].number("buses") == 3
    with pytest.raises(InputError, match="no sheet 'May'; it has Sheet, Fleet"):
        read_rows(path, "May")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Cochera,N\nSol,3\n", {"columns": {"depot": "cochera", "buses": 2}}),
        ("Sol,3\n", {"columns": {"depot": 1, "buses": 2}}),
        ("depot,buses,buses\nSol,1,3\n", {"columns": {"buses": 3}}),
        ("depot,buses,kind\nSol,3,bus\nSol,9,tram\n", {"keep": {"kind": "Bus"}}),
        ("depot;buses\nSol;3,000\n", {"decimal_mark": ","}),
    ],
)
def test_settings_say_what_a_table_does_not(tmp_path, content, options):
    assert [(r.text("depot"), r.number("buses")) for r in read(tmp_path, content, **options)] == [("Sol", 3)]


def test_a_label_that_is_merged_holds_for_each_of_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["depot", "buses"], ["Sol", 3], [None, 4]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "fleet.xlsx")
    assert [record.text("depot") for record in read_records(tmp_path / "fleet.xlsx")] == ["Sol", "Sol"]
