"""This module renders the page that a platform screen or a rider's phone shows for one station."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from busbridge.exports.colours import PALETTE, line_colours
from busbridge.exports.markup import templates_of
from busbridge.exports.realtime.bulletin import Bulletin, Disruption
from busbridge.messages.advice.current import CurrentWay
from busbridge.messages.advice.wording import AdviceWriter, phrases
from busbridge.railway.network.model import Network

_TEMPLATES = templates_of("busbridge.board.riders")
_BUSES_SHOWN = 3


def index_page(networks: Mapping[str, Network]) -> str:
    return _TEMPLATES.get_template("index.html").render(networks=networks)


def locked_page() -> str:
    """What stands for any station's page until its script has sent the board's token."""
    return _TEMPLATES.get_template("locked.html").render()


def station_page(bulletin: Bulletin, station_id: str, languages: Sequence[str], *, current: bool) -> str:
    """What is not `current` is not shown, as a rider could not tell which part of it still holds."""
    network = bulletin.network
    own = [each for each in bulletin.disruptions if current and station_id in each.ways]
    sections = [_section(each, bulletin, station_id, languages) for each in own]
    return _TEMPLATES.get_template("station.html").render(
        station=network.stations[station_id],
        time=_clock(bulletin.now, network),
        say={language: phrases(language) for language in languages},
        language=languages[0],
        current=current,
        sections=sections,
    )


def _section(
    disruption: Disruption, bulletin: Bulletin, station_id: str, languages: Sequence[str]
) -> dict[str, object]:
    plan, network, ways = disruption.plan, bulletin.network, disruption.ways[station_id]
    writers = {language: AdviceWriter(language, plan.closures, network) for language in languages}
    by_id = line_colours(plan)
    colours = {line.code: PALETTE.index(by_id[line.id]) for line in plan.lines}

    def row(current: CurrentWay) -> dict[str, object]:
        untimed = replace(current, next_bus_at=None)  # The times stand beside the words.
        first = current.way.steps[0] if current.way.steps else None
        return {
            "kind": first.kind if first else current.way.kind,
            "letter": first.line if first and first.kind == "bridge_bus" else "",
            "colour": colours.get(first.line if first else "", 0),
            "words": {language: writer.way(station_id, untimed) for language, writer in writers.items()},
            "buses": list(dict.fromkeys(_clock(at, network) for at in current.buses))[:_BUSES_SHOWN],
        }

    begins = disruption.since > bulletin.now
    return {
        "from_time": _clock(disruption.since, network) if begins else "",
        "notice": {language: writer.notice() for language, writer in writers.items()},
        "rows": [row(each) for each in ways],
        "onward": {language: writer.onward(station_id, ways) for language, writer in writers.items()},
    }


def _clock(moment: datetime, network: Network) -> str:
    return f"{moment.astimezone(network.timezone):%H:%M}"
