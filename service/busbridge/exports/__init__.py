"""Plans as files for drivers, spreadsheets, maps and journey planners."""
