"""This package writes plans as files for drivers, spreadsheets, maps and journey planners."""
