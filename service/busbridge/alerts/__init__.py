"""From an agency's feed to the closures that its alerts mean."""
