"""This module chooses the source of demand."""

from dataclasses import replace

from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.capacity import capacity_doubts
from busbridge.situation.demand.counted import CountedDemand
from busbridge.situation.demand.estimated import EstimatedDemand
from busbridge.situation.demand.file import read_counts
from busbridge.situation.demand.profile import DemandProfile
from busbridge.situation.demand.source import DemandSource


def load_demand(
    network: Network, lookup: StationLookup, settings: DemandSettings
) -> tuple[DemandSource, tuple[str, ...]]:
    """With warnings of what was guessed, left out or found unlikely in the file."""
    profile = DemandProfile(settings, [lookup.one(station, "demand.centre") for station in settings.centre])
    if settings.file is None:
        return EstimatedDemand(network, settings, profile), ()
    counts = read_counts(settings.file, network, lookup, settings)
    demand = CountedDemand(settings.file.name, counts, network.timezone, settings, profile)
    doubts = (*capacity_doubts(demand, network, settings), *counts.findings.doubts)
    demand.findings = replace(counts.findings, doubts=doubts)
    return demand, demand.findings.warnings
