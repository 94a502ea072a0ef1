"""A neighbour is drawn here: first the kind of move, by its weight, and then what it acts on."""

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.moves.base import (
    SearchSpace,
    Stock,
    below,
    move_row,
    sending,
    some_of,
    tidy,
    uniform,
)
from busbridge.dispatch.search.moves.instructions import (
    add,
    change_delay,
    change_pattern,
    change_pool,
    change_spacing,
    exchange,
    imitate,
    remove,
    resize,
    stand_down,
    start_elsewhere,
    transfer,
)
from busbridge.dispatch.search.moves.lines import (
    line_in_use,
    line_like,
    new_line,
    open_line,
    resize_line,
    restart_line,
    switch_line,
)
from busbridge.dispatch.search.params import MoveWeights
from busbridge.dispatch.search.solution import SolutionArrays
from busbridge.solver.native.arrays import Floats1
from busbridge.solver.native.kernel import kernel

MOVE = MoveWeights._make(range(len(MoveWeights._fields)))
"""Each move's number."""
_ON_SOME_BUSES = (
    *(MOVE.start_elsewhere, MOVE.imitate, MOVE.change_delay, MOVE.run_empty),
    *(MOVE.start_part_way, MOVE.change_pool, MOVE.open_line),
)


def draw_move(stock: Stock, weights: Floats1) -> int:
    """`weights` are added up."""
    move, drawn = 0, uniform(stock) * weights[-1]
    while weights[move] < drawn:
        move += 1
    return move


@kernel
def make_move(space: SearchSpace, trial: SolutionArrays, move: int) -> float:
    """It may leave the solution as it is, or break a limit."""
    stock = space.stock
    n, line, any_row = sending(stock, trial), line_in_use(stock, trial, NONE), below(stock, trial.size[0])
    if move == MOVE.stand_down:
        stand_down(stock, trial, len(space.lines.drive_min))
    elif move == MOVE.replace_line and line != NONE:
        switch_line(space, trial, line, line_like(space, line))
    elif move == MOVE.close_line and line_in_use(stock, trial, line) != NONE:
        switch_line(space, trial, line, line_in_use(stock, trial, line))
    elif move == MOVE.resize and trial.size[0]:
        resize(stock, trial, trial.rows[any_row])
    elif move == MOVE.transfer and trial.size[0]:
        transfer(stock, trial, trial.rows[any_row])
    elif move == MOVE.remove and trial.size[0]:
        remove(stock, trial, trial.rows[any_row])
    elif n == NONE or move == MOVE.add or (move == MOVE.open_line and uniform(stock) < 0.2):
        line = new_line(space) if move == MOVE.open_line or line == NONE else line
        add(space, trial, n if n != NONE and trial.rows[n].line == line else NONE, line)
    else:
        _change(space, trial, some_of(stock, trial, n) if move in _ON_SOME_BUSES else n, move)
    tidy(trial, space.lines.length, space.designing)
    return 0.0


def _change(space: SearchSpace, trial: SolutionArrays, n: int, move: int) -> None:
    stock = space.stock
    row = trial.rows[n]
    if move == MOVE.start_elsewhere:
        start_elsewhere(space, trial, n)
    elif move == MOVE.imitate:
        imitate(space, trial, n)
    elif move == MOVE.change_spacing:
        change_spacing(stock, row)
    elif move == MOVE.change_delay:
        change_delay(stock, row)
    elif move in (MOVE.run_empty, MOVE.start_part_way):
        place = NONE if move == MOVE.run_empty else below(stock, space.lines.length[row.line] - 1)
        change_pattern(stock, trial, n, place)
    elif move == MOVE.change_pool:
        change_pool(stock, trial, row)
    elif move == MOVE.exchange:
        exchange(space, trial, n)
    elif move == MOVE.reorder and space.instruction_min:
        move_row(trial, n, below(stock, trial.size[0]))
    elif move == MOVE.resize_line:
        resize_line(stock, trial, row.line)
    elif move == MOVE.restart_line:
        restart_line(space, trial, row.line)
    elif move == MOVE.open_line:
        open_line(space, trial, n, line_like(space, row.line) if uniform(stock) < 0.3 else new_line(space))
