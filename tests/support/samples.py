"""An invented town that fits the sample tables in config/, and workbooks made of CSV text."""

import openpyxl

from tests.support import gtfs
from tests.support.bus_town import bus_line

NAMES = {"101": "Harbour", "102": "Market Street", "103": "Old Town", "104": "Central", "105": "University"}


def write_town(folder):
    buses = [bus_line("10", 10), bus_line("20", 20)]
    places = {id_: (40.42 + 0.01 * n, -3.7) for n, id_ in enumerate(NAMES)}
    return gtfs.write_tables(
        folder, gtfs.tables([gtfs.Line("Blue", list(NAMES)), *buses], names=NAMES, places=places)
    )


def write_table(folder, content):
    """CSV text, or a workbook if `content` has the text of each sheet by its name."""
    if isinstance(content, str):
        (folder / "table.csv").write_text(content, encoding="utf-8")
        return folder / "table.csv"
    book = openpyxl.Workbook()
    for name, text in content.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"
