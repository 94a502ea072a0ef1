"""A part of a message is altered only through its constructor."""

import json

import pytest
from pydantic import ValidationError

from busbridge.messages.plan.model import Plan
from tests.support.invented_plan import AT, invented_plan


def test_a_change_that_could_not_be_read_back_is_refused():
    plan = invented_plan()
    assert plan.replace(revision=7).model_dump() == plan.model_dump() | {"revision": 7}
    with pytest.raises(ValidationError, match="made_at"):
        plan.replace(made_at=AT.replace(tzinfo=None))
    with pytest.raises(TypeError, match="Plan has no field 'revison'"):
        plan.replace(revison=7)


@pytest.mark.parametrize(
    ("reason", "expected"),
    [
        ("The timetable has no trains here to plan from: a person must decide what buses are needed.", True),
        ("The search had too little time to find any orders: a person must decide.", True),
        ("No bus can be spared.", False),
        (None, False),
    ],
)
def test_a_plan_stored_without_the_field_still_tells_whether_it_needs_a_person(reason, expected):
    stored = invented_plan().model_dump(mode="json", exclude={"left_to_a_person"}) | {"no_bus_reason": reason}
    assert Plan.model_validate_json(json.dumps(stored)).left_to_a_person is expected
    stated = stored | {"left_to_a_person": not expected}
    assert Plan.model_validate_json(json.dumps(stated)).left_to_a_person is not expected
