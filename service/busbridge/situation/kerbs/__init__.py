"""This package finds where in the street buses stop for each station, in each direction."""
