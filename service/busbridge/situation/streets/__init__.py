"""The streets that buses take from kerb to kerb, from a map or from the agency."""
