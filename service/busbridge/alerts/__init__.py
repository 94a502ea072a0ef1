"""This package turns an agency's feed into the closures that its alerts mean."""
