"""This works out what orders would cost, by following an outage minute by minute in each scenario."""
