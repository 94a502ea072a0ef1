"""The labelled outages of the shared data, as incidents."""

import json
from datetime import datetime

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Closure


def labelled_outages(folder):
    """(Incident, a time at which it is in force) for each scored alert that closes something."""
    alerts = {}
    for label in json.loads((folder / "labels.json").read_text(encoding="utf-8")):
        if label["scored"] and label["kind"] != "none":
            closure = Closure(**{name: label[name] for name in Closure.model_fields})
            alerts.setdefault((label["alert_id"], label["at"]), []).append(closure)
    return [
        (Incident(id=alert_id, alert_ids=(alert_id,), closures=closures), datetime.fromisoformat(at))
        for (alert_id, at), closures in alerts.items()
    ]
