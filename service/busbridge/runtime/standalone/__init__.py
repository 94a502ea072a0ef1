"""This package runs the service without Kafka: it polls the feed, and has SQLite in place of the topics."""
