from playwright.sync_api import expect

from busbridge.messages.commands import AssignVehicle
from tests.support.tracked import DEPOT_KM, Tracked, driven_km, order, plan_of


def test_buses_move_on_the_map_and_a_dispatcher_names_a_vehicle(board, source):
    tracked = Tracked(plan_of(order("a"), order("b"), order("c")))

    def show(from_min, to_min):
        tracked.drive(from_min, to_min, a=driven_km, b=lambda _: DEPOT_KM)
        source.seen, source.clock = tracked.tracker.picture, tracked.now

    source.show(plans=[tracked.plan])
    show(0, 17)
    panel, dot = board.locator("#buses-metro-1"), board.locator("#dot-metro-1-a")
    expect(panel.locator("summary .tag")).to_have_text(["1 never left", "1 silent", "1 on the line"])
    before = dot.get_attribute("cx")
    show(17, 17.5)
    expect(dot).not_to_have_attribute("cx", before)

    panel.locator("summary").click()
    panel.get_by_role("button", name="took the order of b").click()
    board.get_by_label("Its id or label").fill(" 1789 ")
    board.get_by_role("button", name="Follow it").click()
    expect(board.locator("dialog[open]")).to_have_count(0)
    assert [command.action for command in source.commands] == [AssignVehicle(bus_id="b", vehicle="1789")]
