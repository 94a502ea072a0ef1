from datetime import timedelta

from playwright.sync_api import expect

from busbridge.messages.commands import End
from busbridge.messages.status import Pending
from tests.support.fake_board import review, status
from tests.support.invented_plan import AT


def test_tomorrows_closure_is_called_off_from_the_page(board, source):
    about = {"alert_ids": ("9",), "closures": review().reading.closures, "headline": "Track works"}
    listed = [
        Pending(incident_id="metro-8", stage="failing", start=AT, **about),
        Pending(incident_id="metro-9", stage="upcoming", start=AT + timedelta(days=1), **about),
    ]
    source.show(plans=[], statuses=[status(pending=listed)])
    expect(board.locator("#unplanned")).to_contain_text("Cannot be planned")
    board.locator("#upcoming").get_by_role("button", name="End incident").click()
    board.locator("dialog[open] button.danger").click()
    expect(board.locator("dialog[open]")).to_have_count(0)
    assert [command.action for command in source.commands] == [End(incident_id="metro-9")]
