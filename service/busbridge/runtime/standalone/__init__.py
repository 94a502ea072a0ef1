"""The service without Kafka: a polled feed, and SQLite in place of the topics."""
