"""This package parses what the words of an alert say, before they are placed on the network."""
