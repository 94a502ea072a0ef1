"""This package reads every agency table: it finds the sheets, the header, the columns and the rows."""
