"""These moves change one instruction or two, or add or remove one. They keep to the lines in use.

Where a move takes `n`, that is the place of an instruction that sends buses.
"""

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.decoding import DEPOT
from busbridge.dispatch.search.moves.base import (
    SearchSpace,
    Stock,
    append,
    below,
    early,
    has_room,
    merge,
    most_from,
    move_row,
    pool_with_spare,
    sending,
    spare,
    take_from,
    uniform,
)
from busbridge.dispatch.search.moves.starts import draw_start
from busbridge.dispatch.search.solution import DELAYS_MIN, SPACINGS_S, Row, SolutionArrays, empty_way_of


def start_elsewhere(space: SearchSpace, trial: SolutionArrays, n: int) -> None:
    row = trial.rows[n]
    if uniform(space.stock) < 0.3:
        row.place = max(min(row.place + 2 * below(space.stock, 2) - 1, space.lines.length[row.line] - 2), 0)
    else:
        draw_start(space, trial, n)


def imitate(space: SearchSpace, trial: SolutionArrays, n: int) -> None:
    """Takes another instruction's line and pattern."""
    _copy_work(trial.rows[sending(space.stock, trial)], trial.rows[n])
    if uniform(space.stock) < 0.7:
        draw_start(space, trial, n)


def change_spacing(stock: Stock, row: Row) -> None:
    if row.buses == 1:
        change_delay(stock, row)
    elif stock.pools[row.pool].kind == DEPOT:
        row.spacing_s = _near(stock, SPACINGS_S, row.spacing_s)


def change_delay(stock: Stock, row: Row) -> None:
    delay_min, chance = _near(stock, DELAYS_MIN, row.delay_min), uniform(stock)
    if chance < 0.4:
        delay_min = 0 if chance < 0.2 and row.delay_min else 15 * (1 + early(stock, 4))
    if stock.pools[row.pool].kind == DEPOT and delay_min <= stock.latest_call_min:
        row.delay_min = delay_min


def change_pattern(stock: Stock, trial: SolutionArrays, n: int, place: int) -> None:
    """Later trips one way begin at that place, or at the end if they did; maybe for more of the line."""
    row, way = trial.rows[n], below(stock, 2)
    if place == NONE and empty_way_of(row) != NONE and uniform(stock) < 0.8:
        way = empty_way_of(row)
    place = 0 if place == (row.inbound_from if way else row.outbound_from) else place
    share, other_way = 2 * uniform(stock) * (uniform(stock) < 0.4), 0 if place == NONE else NONE
    for k in range(trial.size[0]):
        each = trial.rows[k]
        if k == n or (each.line == row.line and uniform(stock) < share):
            each.outbound_from = max(each.outbound_from, other_way) if way else place
            each.inbound_from = place if way else max(each.inbound_from, other_way)


def change_pool(stock: Stock, trial: SolutionArrays, row: Row) -> None:
    pool = pool_with_spare(stock, trial)
    if pool != NONE:
        row.buses = min(row.buses, spare(stock, trial, pool))
        take_from(stock, row, pool)


def resize(stock: Stock, trial: SolutionArrays, row: Row) -> None:
    some, most = 1 + early(stock, row.buses + 2), most_from(stock, trial, row.pool)
    row.buses += min(some, most) if most and uniform(stock) < 0.6 else -some


def transfer(stock: Stock, trial: SolutionArrays, giver: Row) -> None:
    """Moves buses to another instruction: one for the same pool, or one whose pool has some to spare."""
    for _ in range(trial.size[0]):
        taker, some = trial.rows[below(stock, trial.size[0])], 1 + early(stock, giver.buses)
        some = some if taker.pool == giver.pool else min(some, spare(stock, trial, taker.pool))
        if some > 0:
            giver.buses -= some
            taker.buses += some
            return


def exchange(space: SearchSpace, trial: SolutionArrays, n: int) -> None:
    """Two instructions swap their lines, first stops and patterns."""
    rows, other = trial.rows, sending(space.stock, trial)
    _copy_work(rows[n], rows[trial.size[0]])
    _copy_work(rows[other], rows[n])
    _copy_work(rows[trial.size[0]], rows[other])
    for each in (n, other):
        if uniform(space.stock) < 0.3:
            draw_start(space, trial, each)


def add(space: SearchSpace, trial: SolutionArrays, model: int, line: int) -> None:
    """Sends spare buses to the line, like those of `model` if any. A bus that has an order is spare too."""
    stock = space.stock
    pool = pool_with_spare(stock, trial)
    most = 0 if pool == NONE else most_from(stock, trial, pool)
    if most and (has_room(stock, trial) or merge(stock, trial, model)):
        n = append(trial, model)
        row, place = trial.rows[n], below(stock, n + 1)
        row.line, row.buses, row.trips, row.delay_min = line, 1 + early(stock, most), NONE, 0
        row.spacing_s = 120 if model == NONE else row.spacing_s
        take_from(stock, row, pool)
        move_row(trial, n, place)
        draw_start(space, trial, place)


def remove(stock: Stock, trial: SolutionArrays, row: Row) -> None:
    if not (uniform(stock) < 0.6 and merge(stock, trial, NONE)):
        row.buses = 0


def stand_down(stock: Stock, trial: SolutionArrays, stations: int) -> None:
    pool = pool_with_spare(stock, trial)
    if pool != NONE and stock.pools[pool].told_line != NONE:
        buses = 1 + early(stock, spare(stock, trial, pool))
        row = trial.rows[append(trial, NONE)]
        row.pool, row.buses, row.line, row.place = pool, buses, NONE, below(stock, stations)


def _copy_work(source: Row, target: Row) -> None:
    target.line, target.way, target.place, target.trips = source.line, source.way, source.place, source.trips
    target.outbound_from, target.inbound_from = source.outbound_from, source.inbound_from


def _near(stock: Stock, choices: tuple[int, ...], value: int) -> int:
    n = (1 + early(stock, 4)) * (2 * below(stock, 2) - 1)
    for choice in choices:
        n += choice < value
    return choices[min(abs(n), len(choices) - 1)]
