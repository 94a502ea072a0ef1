"""This package serves riders over HTTP: a page for each station, and the GTFS-realtime feeds."""
