"""The one reader of an agency's tables: it finds the sheets, the header, the columns and the rows."""
