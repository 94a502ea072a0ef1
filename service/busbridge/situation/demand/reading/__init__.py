"""A ridership table as it was published, into trips by type of day and hour."""
