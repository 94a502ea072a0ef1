"""The buses: where they are, how they are grouped and which goes where."""
