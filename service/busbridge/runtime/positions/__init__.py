"""This package takes in vehicle positions, which every instance follows for itself and never stores."""
