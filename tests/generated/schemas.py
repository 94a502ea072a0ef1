"""The JSON Schemas and the AsyncAPI document."""

import json
from importlib.metadata import version

import yaml

from busbridge.alerts.closures.model import Reading
from busbridge.messages.commands import Command
from busbridge.messages.plan.model import Plan
from busbridge.messages.review import Review
from busbridge.messages.status import NetworkStatus
from busbridge.settings.service import Topics
from busbridge.solver.problem.model import Problem

MODELS = {
    "plan": Plan,
    "problem": Problem,
    "reading": Reading,
    "review": Review,
    "command": Command,
    "status": NetworkStatus,
}
_DRAFT = "http://json-schema.org/draft-07/schema#"
"""The dialect that AsyncAPI 3.0 reads."""


def schema_files():
    files = {
        f"{name}.schema.json": json.dumps(_schema(model), indent=2) + "\n" for name, model in MODELS.items()
    }
    return files | {"asyncapi.yaml": yaml.safe_dump(_asyncapi(), sort_keys=False, width=110)}


def _schema(model):
    schema = model.model_json_schema(ref_template="#/definitions/{model}")
    schema["definitions"] = schema.pop("$defs", {})
    return {"$schema": _DRAFT, **_without_discriminators(schema)}


def _without_discriminators(node):
    """pydantic writes OpenAPI's form of the keyword, which AsyncAPI rejects; `oneOf` says the same."""
    if isinstance(node, dict):
        return {key: _without_discriminators(value) for key, value in node.items() if key != "discriminator"}
    return node


def _message(key, content_type, payload, **more):
    binding = {"key": {"type": "string", "description": key}, "bindingVersion": "0.5.0"}
    return {"contentType": content_type, "payload": payload, "bindings": {"kafka": binding}, **more}


def _json(key, name):
    return _message(key, "application/json", {"$ref": f"./{name}.schema.json"})


def _bytes(description):
    return {"type": "string", "format": "binary", "description": description}


def _riders_feed(entities):
    payload = _bytes(
        f"A binary GTFS-realtime FeedMessage of {entities}: a full dataset, at least every 30 s."
    )
    return _message("The network id.", "application/x-protobuf", payload)


def _asyncapi():
    cause = {name: {"type": "string"} for name in ("cause", "topic", "partition", "offset")}
    topics = {
        "alerts": (
            ["receive"],
            _message(
                "The network id. With one network configured, any key or none.",
                "application/x-protobuf",
                _bytes("A GTFS-realtime FeedMessage: binary, JSON or text format, gzipped or not."),
            ),
        ),
        "plans": (["send"], _json("The incident id. A null value is a tombstone.", "plan")),
        "reviews": (["send"], _json("`network id/alert id`. A null value is a tombstone.", "review")),
        "status": (["send"], _json("The network id.", "status")),
        "vehicles": (
            ["receive"],
            _message(
                "The same as for alerts.",
                "application/x-protobuf",
                _bytes("A GTFS-realtime FeedMessage of vehicle positions, in the same forms."),
            ),
        ),
        "rider_alerts": (["send"], _riders_feed("alerts")),
        "trip_updates": (["send"], _riders_feed("trip updates")),
        "commands": (["send", "receive"], _json("The network id.", "command")),
        "dead_letters": (
            ["send"],
            _message(
                "As received.",
                "application/octet-stream",
                _bytes("The record that could not be read."),
                headers={"type": "object", "properties": cause},
            ),
        ),
    }
    fields = Topics.model_fields
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "busbridge",
            "version": version("busbridge"),
            "description": "The public topics, by their default names. The state topic is private.",
        },
        "channels": {
            name: {
                "address": fields[name].default,
                "description": fields[name].description,
                "messages": {name: m},
            }
            for name, (_, m) in topics.items()
        },
        "operations": {
            f"{action}_{name}": {"action": action, "channel": {"$ref": f"#/channels/{name}"}}
            for name, (actions, _) in topics.items()
            for action in actions
        },
    }
