"""This module says which values of `route_type` run on rails."""

_BASIC = {0, 1, 2, 5, 7, 12}
"""Tram, metro, rail, cable tram, funicular, monorail."""
_EXTENDED_HUNDREDS = {1: 2, 3: 2, 4: 1, 5: 1, 6: 1, 9: 0, 14: 7}
"""The basic type of each rail family of the extended types."""


def basic_type(route_type: int) -> int:
    return _EXTENDED_HUNDREDS.get(route_type // 100, route_type)


def is_rail(route_type: int) -> bool:
    return basic_type(route_type) in _BASIC


def is_tram(route_type: int) -> bool:
    """Or another vehicle of that size: a cable tram, a funicular."""
    return basic_type(route_type) in (0, 5, 7)
