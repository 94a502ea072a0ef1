"""What orders would cost: they are played through an outage, minute by minute, in each scenario."""
