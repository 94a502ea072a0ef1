"""docs/reference/settings.md, from the settings' own docstrings."""

import json
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from busbridge.files.tables.options import CountOptions, TableOptions
from busbridge.settings.root import Settings

_INTRODUCTION = """\
# Settings

Every command but `export` takes `--config FILE` (or `BUSBRIDGE_CONFIG`), a TOML file, and works without one.
[config/](../../config) holds commented examples. This page is written by `make generated`.

- Flags beat the environment, which beats the file. In the environment, `fleet.buses` is
  `BUSBRIDGE_FLEET__BUSES`.
- A relative path counts from the folder of the settings file, if there is one, unless a flag gives it.
- An unknown name or a value out of range is an error that names it.
- `[networks.NAME]` takes every setting but `kafka`, `service` and `board`, and starts from the top level.
"""


def settings_page():
    return "\n".join([_INTRODUCTION, *_tables(Settings, "", "", {})])


def documented_fields(model=Settings, prefix=""):
    """Each setting's dotted name and field."""
    for name, field in model.model_fields.items():
        if section := _section(field.annotation):
            if name != "networks":
                yield from documented_fields(section, f"{prefix}{name}.")
        else:
            yield prefix + name, field


def _tables(model, path, note, shown, heading="Top level"):
    """`shown` has the heading of each model so far. Profiles are long, so they come last."""
    lines = [f"## {heading}", "", *([" ".join(note.split()), ""] if note else [])]
    if model in shown:
        return [*lines, f"It takes the same names as {shown[model]}.", ""]
    shown[model] = heading
    fields = {field.alias or name: field for name, field in model.model_fields.items() if name != "networks"}
    plain = {name: field for name, field in fields.items() if not _section(field.annotation)}
    same = [name for name in plain if issubclass(model, TableOptions) and name in CountOptions.model_fields]
    last = same if TableOptions not in shown else same[:1]
    own = {name: plain[name] for name in (*(name for name in plain if name not in same), *last)}
    rows = [["name", "default", "meaning"], ["---"] * 3]
    rows += [[f"`{name}`", _default(field), _meaning(field)] for name, field in own.items()]
    if not any(map(_default, plain.values())):
        rows = [row[::2] for row in rows]
    lines += [*(f"| {' | '.join(row)} |" for row in rows), ""]
    if same and shown.setdefault(TableOptions, heading) != heading:
        names = ", ".join(f"`{name}`" for name in same[1:])
        lines += [f"Its table also takes {names}, as in {shown[TableOptions]}.", ""]
    for name in sorted((name for name in fields if name not in plain), key="profiles".__eq__):
        field = fields[name]
        section, kind = _section(field.annotation), get_origin(field.annotation)
        full = path + name + (".NAME" if kind is dict else "")
        title = f"`[[{full}]]`" if kind in (tuple, list) else f"`[{full}]`"
        lines += _tables(section, f"{full}.", field.description or section.__doc__ or "", shown, title)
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
