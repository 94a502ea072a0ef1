"""The place in the street where buses stop for each station, in each direction."""
