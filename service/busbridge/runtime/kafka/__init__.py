"""This package runs the service on Kafka: clients, topics, the group, each network's inbox and store."""
