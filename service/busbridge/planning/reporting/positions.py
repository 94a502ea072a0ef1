"""What a plan has taken from the buses' positions, and what it could not."""

from collections.abc import Iterator

from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.words import counted, listed
from busbridge.planning.design.scene import Scene


def on_positions(scene: Scene, incident_id: str) -> Iterator[Assumption]:
    observed, factor = scene.observed, scene.road_factor(incident_id)
    if factor != 1:
        text = f"Drives are taken to last {factor:.0%} of the usual time, as the buses' positions have shown."
        yield Assumption(topic="roads", text=text)
    own = {name: duty for name, duty in scene.where.duties.items() if duty.incident_id == incident_id}
    absent = [name for name in own if name in observed.absent]
    if stood := [name for name in absent if name not in observed.on_routes]:
        yield Assumption(topic="fleet", text=f"Left out, as they never set out: {listed(stood, most=12)}.")
    if observed.on_routes:
        busy = listed(sorted(observed.on_routes), most=12)
        yield Assumption(topic="fleet", text=f"Left out, as they are reported on regular routes: {busy}.")
    out = [name for name, duty in own.items() if duty.has_left(scene.at) and name not in absent]
    if out and (observed.vehicles or incident_id in observed.road_factors):
        unseen = sum(name not in observed.on_road for name in out)
        text = f"Planned from their positions: {len(out) - unseen} of {counted(len(out), 'bus')} on the road."
        if unseen:
            text += " The rest have none that is fresh and credible, and are taken to follow their orders."
        yield Assumption(topic="fleet", text=text, estimate=bool(unseen))
