"""Every name that a program outside may rely on, a line each.

`python -m tests.release.surface > tests/release/COMMIT.txt` records a release.
"""

import inspect
import re

import typer
import yaml

import busbridge
from busbridge.board.access import Access
from busbridge.board.app import add_board
from busbridge.board.page import page_routes
from busbridge.cli.app import build
from busbridge.runtime.http import probed_app
from busbridge.runtime.monitoring.metrics import Metrics
from busbridge.settings.board import BoardSettings
from busbridge.settings.root import Settings
from tests.generated.schemas import MODELS
from tests.generated.write import generated_files


def flags():
    for name, command in typer.main.get_command(build()).commands.items():
        yield f"command {name}"
        for parameter in command.params:
            yield from (f"flag {name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))


def routes():
    app = probed_app(Metrics([]).registry, bool, bool)
    access = Access(BoardSettings())
    add_board(app, None, BoardSettings())
    for path, methods in app.openapi()["paths"].items():
        for method, operation in methods.items():
            yield f"route {method.upper()} {path}"
            yield from (f"route {method.upper()} {path} {p['name']}" for p in operation.get("parameters", ()))
    for name, schema in app.openapi()["components"]["schemas"].items():
        if name not in ("ValidationError", "HTTPValidationError"):
            yield from (f"api {re.sub('-.*', '', name)} {field}" for field in schema.get("properties", ()))

    yield from (f"route GET {route.path}" for route in page_routes(None, BoardSettings(), access).routes)


def topics():
    (text,) = (text for path, text in generated_files().items() if path.name == "asyncapi.yaml")
    yield from (f"topic {channel['address']}" for channel in yaml.safe_load(text)["channels"].values())


def metrics():
    for family in Metrics(["metro"]).registry.collect():
        yield f"metric {family.name} {family.type}"
        for sample in family.samples:
            labels = {k: v for k, v in sample.labels.items() if k not in ("le", "version")}
            yield from (f"metric {family.name} {name}={value}" for name, value in labels.items())


def fields(schema, root, path, seen=()):
    """The path of each field, and each of the fixed values that it may hold."""
    if (reference := schema.get("$ref")) and reference not in seen:
        _, section, name = reference.split("/")
        yield from fields(root[section][name], root, path, (*seen, reference))
    for value in schema.get("enum", [schema["const"]] if "const" in schema else []):
        yield f"{path}={value}"
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from fields(inner, root, f"{path}.{name}", seen)
    within = [schema.get("items"), schema.get("additionalProperties")]
    for inner in [*within, *schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())]:
        if isinstance(inner, dict):
            yield from fields(inner, root, path, seen)


def formats():
    for name, model in {**{f"json {n}": m for n, m in MODELS.items()}, "setting ": Settings}.items():
        schema = model.model_json_schema()
        yield from (line.replace(" .", " ") for line in fields(schema, schema, name))


def python_names():
    for name in busbridge.__all__:
        yield f"python {name}"
        if inspect.isfunction(thing := getattr(busbridge, name)):
            for place, p in enumerate(inspect.signature(thing).parameters.values()):
                yield f"python {name} {p.name}" + (f" at {place}" if p.kind is not p.KEYWORD_ONLY else "")


def surface():
    return {line for part in (flags, routes, topics, metrics, formats, python_names) for line in part()}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
