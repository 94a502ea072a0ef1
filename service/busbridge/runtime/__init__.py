"""The edge of the service: Kafka, HTTP, files, threads and metrics."""
