"""How long a bus takes from one place to another."""
