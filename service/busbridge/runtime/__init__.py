"""This package runs the service: Kafka, HTTP, files, threads and metrics."""
