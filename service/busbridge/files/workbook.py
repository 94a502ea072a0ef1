"""This module reads the cells of an xlsx workbook, as text."""

import io
import warnings
from datetime import datetime, time, timedelta

from busbridge.errors import InputError
from busbridge.files.characters import repaired


def is_workbook(data: bytes) -> bool:
    """True of a zip, as xlsx is, and of the older xls, which `read_sheets` refuses by name."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, source: object) -> dict[str, list[list[str]]]:
    """The visible sheets that hold anything, by name. A formula gives its last saved value."""
    import openpyxl  # Slow to import, and most runs read no workbook.

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(source, "not readable as an xlsx workbook; save it as xlsx or CSV") from error
    sheets = {}
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        rows = [[_text(cell) for cell in row] for row in sheet.iter_rows(values_only=True)]
        # A label that is merged over several rows holds for each. A figure would be counted again.
        for left, top, right, bottom in (merged.bounds for merged in sheet.merged_cells.ranges):
            if left == right and not isinstance(sheet.cell(top, left).value, int | float | None):
                for row in rows[top:bottom]:
                    row[left - 1] = rows[top - 1][left - 1]
        if any(map(any, rows)):
            sheets[sheet.title] = rows
    return sheets


def _text(cell: object) -> str:
    match cell:
        case None:
            return ""
        case datetime():
            return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
        case timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return "{:02}:{:02}".format(*divmod(minutes, 60)) + f":{seconds:02}" * bool(seconds)
        case float() if cell.is_integer():
            return str(int(cell))
        case _:
            return repaired(str(cell)).strip()
