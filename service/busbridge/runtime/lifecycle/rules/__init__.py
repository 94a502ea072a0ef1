"""This package has one file for each thing that a step of the lifecycle keeps up to date."""
