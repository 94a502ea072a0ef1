"""The three pages of the settings reference, written from the settings' own docstrings."""

import json
from fnmatch import fnmatchcase
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from busbridge.files.tables.options import CountOptions, TableOptions
from busbridge.settings.root import Settings

_INTRODUCTIONS = {
    "settings": """\
# Settings

To describe your network and your installation, put settings in a TOML file and pass it with `--config`:

```toml
gtfs = "gtfs.zip"

[fleet]
buses = 60
```

Start with [the twenty that you need first](../getting-started/agency.md#the-settings-you-need-first).
Defaults that seldom need changing are under [tuning](tuning.md), and the words of alerts under
[vocabulary](vocabulary.md). `make generated` writes these three pages.

- Flags beat the environment, which beats the file. In the environment, `fleet.buses` is
  `BUSBRIDGE_FLEET__BUSES`, and `--config` is `BUSBRIDGE_CONFIG`.
- A relative path in the file counts from the file's folder.
- An unknown name or a value out of range is an error that names it.
- `[networks.NAME]` takes every setting but `kafka`, `service` and `board`, and starts from the top level.
""",
    "tuning": """\
# Tuning

These [settings](settings.md) adjust estimates, limits and timers, and most agencies leave them alone. Change
one when you have measured a better figure, or have met a limit. For example, if your riders walk further:

```toml
[walking]
max_min = 30
```
""",
    "vocabulary": """\
# Alert profiles and vocabulary

These [settings](settings.md) describe [how an agency writes its alerts](../getting-started/alerts.md). For
example, to add a phrase of your own that means that trains do not run:

```toml
profile = "ours"

[profiles.ours.wording]
no_trains = ["service withdrawn"]
```
""",
}

TUNING = """
    timetable.same_station_m timetable.max_unzipped_mb timetable.cache
    alerts.max_*
    feed.timeout_s feed.max_* feed.vehicles_interval_s feed.gtfs_interval_s
    model.horizon_min model.*_cv model.give_up_* model.max_entry_wait_min model.max_exit_wait_min
    stations.max_entry_wait_min stations.max_exit_wait_min stations.give_up_min
    demand.no_show_share demand.*_profile demand.peak_direction_share demand.centre demand.riders_per_*
    rail.change_min rail.max_wait_min rail.area_stations
    walking.speed_kmh walking.max_min walking.weight
    roads.osrm_profile roads.osrm_timeout_s roads.osrm_factor roads.detour roads.access_min
    roads.city_stations roads.*_km roads.*_kmh roads.*_traffic
    lines.feeder_km lines.max_*
    outage.head_start_min
    fleet.packet_size fleet.move_penalty
    instructions.told_share
    borrowing.riders_per_bus_hour
    solver.seed solver.work_limit
    kafka.session_timeout_s kafka.partitions kafka.max_record_bytes
    service.reload_interval_s service.drain_s
    service.lifecycle.*_s service.lifecycle.plan_ahead_min service.lifecycle.re*_min
    service.lifecycle.time_slack_min service.lifecycle.command_ttl_min
    board.owner_silent_s board.show_ended_min
"""
"""Patterns for the settings on the page of tuning. A new setting goes on the main page unless it is here."""


def settings_pages():
    """The text of each page, by its name."""
    return {
        page: "\n".join([introduction, *_tables(page, Settings, "", "", {})])
        for page, introduction in _INTRODUCTIONS.items()
    }


def page_of(name):
    if name.startswith("profiles."):
        return "vocabulary"
    return "tuning" if any(fnmatchcase(name, pattern) for pattern in TUNING.split()) else "settings"


def documented_fields(model=Settings, prefix=""):
    """Each setting's dotted name and field."""
    for name, field in model.model_fields.items():
        if section := _section(field.annotation):
            if name != "networks":
                yield from documented_fields(section, f"{prefix}{name}.")
        else:
            yield prefix + name, field


def _tables(page, model, path, note, shown, heading="Top level"):
    """The lines of this page for a section and for those within it. `shown` has each model's heading."""
    fields = {field.alias or name: field for name, field in model.model_fields.items() if name != "networks"}
    prefix = path.replace(".NAME", "")
    plain = {
        name: field
        for name, field in fields.items()
        if not _section(field.annotation) and page_of(prefix + name) == page
    }
    lines = []
    if plain:
        lines += [f"## {heading}", "", *([" ".join(note.split()), ""] if note else [])]
        if model in shown:
            return [*lines, f"It takes the same names as {shown[model]}.", ""]
        shown[model] = heading
        lines += _table(model, plain, shown, heading)
    for name, field in fields.items():
        if section := _section(field.annotation):
            kind = get_origin(field.annotation)
            full = path + name + (".NAME" if kind is dict else "")
            title = f"`[[{full}]]`" if kind in (tuple, list) else f"`[{full}]`"
            note = field.description or section.__doc__ or ""
            lines += _tables(page, section, f"{full}.", note, shown, title)
    return lines


def _table(model, fields, shown, heading):
    """The options that all of an agency's tables share are described once, and later only named."""
    same = [name for name in fields if issubclass(model, TableOptions) and name in CountOptions.model_fields]
    last = same if TableOptions not in shown else same[:1]
    own = {name: fields[name] for name in (*(name for name in fields if name not in same), *last)}
    rows = [["name", "default", "meaning"], ["---"] * 3]
    rows += [[f"`{name}`", _default(field), _meaning(field)] for name, field in own.items()]
    if not any(map(_default, fields.values())):
        rows = [row[::2] for row in rows]
    lines = [*(f"| {' | '.join(row)} |" for row in rows), ""]
    if same and shown.setdefault(TableOptions, heading) != heading:
        names = ", ".join(f"`{name}`" for name in same[1:])
        lines += [f"Its table also takes {names}, as in {shown[TableOptions]}.", ""]
    return lines


def _section(annotation):
    if isinstance(annotation, type) and get_origin(annotation) is None and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section, get_args(annotation))), None)


def _default(field):
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    text = json.dumps(value, ensure_ascii=False).replace("|", "\\|")
    return "" if value in (None, [], {}, "") else f"`{text}`"


def _meaning(field):
    text = " ".join((field.description or "").split()).replace("|", "\\|")
    choices = [f"`{choice}`" for choice in _choices(field.annotation)]
    return f"{text} Choices: {', '.join(choices)}." if any(choice not in text for choice in choices) else text


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]
