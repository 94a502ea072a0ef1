"""This module writes suggested settings as TOML, ready to paste."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from busbridge.files.doubts import Suggestion

_MOST_VALUES = 5


def as_toml(suggestions: Iterable[Suggestion], within: Sequence[str] = ()) -> str:
    """Other values follow as a comment. A setting with no value to offer is all comment.

    `within` is the table that holds a network's settings, if they are not at the top level.
    """
    tables: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for suggestion in suggestions:
        *table, name = suggestion.path
        first, *others = map(_value, suggestion.values[:_MOST_VALUES] or [""])
        line = f"{_key(name)} = {first}{'  # or ' * bool(others)}{', '.join(others)}"
        tables[*within, *table].setdefault(name, line if suggestion.values else f'# {_key(name)} = ""')
    return "\n\n".join(
        "\n".join([f"[{'.'.join(map(_key, table))}]", *tables[table].values()]) for table in sorted(tables)
    )


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: object) -> str:
    """JSON's strings, numbers and lists are TOML's too. What a terminal would act on is escaped."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
