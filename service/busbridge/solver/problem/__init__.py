"""The bus-bridging problem and its solutions, free of GTFS, Kafka and the time of day."""
