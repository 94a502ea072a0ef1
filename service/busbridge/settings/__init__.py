"""This package holds validated settings, one file for each stage."""
