"""Validated settings, one file for each stage."""
