"""This is the bus-bridging problem with its solutions, free of GTFS, Kafka and the time of day."""
