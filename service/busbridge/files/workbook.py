"""The cells of an xlsx workbook, as text."""

import io
import warnings
from datetime import datetime, time, timedelta

from busbridge.errors import InputError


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
    sheets = {
        sheet.title: [[_text(cell) for cell in row] for row in sheet.iter_rows(values_only=True)]
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }
    return {name: rows for name, rows in sheets.items() if any(map(any, rows))}


def _text(cell: object) -> str:
    match cell:
        case None:
            return ""
        case datetime():
            return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
        case timedelta():
            return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
        case float() if cell.is_integer():
            return str(int(cell))
        case _:
            return str(cell).strip()
