"""This package lays results out for a terminal, or draws them as pictures."""
