"""The languages that alerts are read in, one file each, and which of them a text is in."""
