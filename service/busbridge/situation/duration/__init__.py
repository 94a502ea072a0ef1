"""How long an outage will last."""
