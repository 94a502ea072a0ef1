"""A sheet's cells, as the product reads them."""

from busbridge.files.table import pick_sheet, read_tables


def read_rows(path, sheet=None):
    tables = read_tables(path)
    table = pick_sheet(tables, sheet, path) if sheet else next(iter(tables.values()))
    return [cells for _, cells in table.rows()]
