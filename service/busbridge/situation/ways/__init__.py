"""This package lists riders' ways by train and by regular bus, with the room that each has."""
