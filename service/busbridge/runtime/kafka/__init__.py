"""The service on Kafka: clients, topics, the consumer group, and each network's inbox and store."""
