"""The neighbours of a solution. Each move changes a copy of the list of instructions in place."""
