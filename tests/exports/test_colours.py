from busbridge.exports.colours import PALETTE, line_colours
from tests.support.invented_plan import invented_plan


def test_a_line_keeps_its_colour_when_another_stops_running():
    plan = invented_plan()
    assert line_colours(invented_plan(lines=plan.lines[1:]))["express"] == line_colours(plan)["express"]


def test_lines_of_one_plan_differ_while_colours_last():
    line = invented_plan().lines[0]
    lines = [line.model_copy(update={"id": code, "code": code}) for code in "AIQYBJRZ"]
    assert sorted(line_colours(invented_plan(lines=lines)).values()) == sorted(PALETTE)
