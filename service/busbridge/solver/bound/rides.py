"""A line earns from the trips that it could carry at one number of runs. This is part of a kernel.

A trip may ride the line any number of times each way, but over each leg only once.
"""

import numpy as np

from busbridge.solver.bound.layout import CROWD, DualPoint, LineScratch, RelaxationArrays

NEVER = -1e30


def earnings(
    model: RelaxationArrays, at: DualPoint, work: LineScratch, line: int, anchor: int, runs: int
) -> float:
    """Leaves in `work` what each trip would do at each call."""
    first, count = model.first_call[line], model.first_call[line + 1] - model.first_call[line]
    on, off, value = work.on, work.off, at.value
    for trip in range(len(off)):
        off[trip] = 0
    for position in range(count):
        call, row = first + position, anchor * count + position
        if position == 0 or 2 * position == count:
            for trip in range(len(on)):
                on[trip] = NEVER
        stop, next_stop, place = model.stop[call], model.next_stop[call], at.place[anchor, call]
        wait_min = model.lone_wait_min / runs * (1 + at.price[CROWD, stop])
        corner = work.corner[anchor, position] = _corner(model, place / wait_min)
        fare = np.float32((wait_min * model.waits[corner] + place) / model.load[corner])
        stand, drive = np.float32(model.stand_min[call] + place), np.float32(model.drive_min[call])
        for trip in range(len(on)):
            board, stay = off[trip] + value[stop, trip] - fare, on[trip] - stand
            aboard = (board if board > stay else stay) - drive
            alight, before = aboard - value[next_stop, trip], off[trip]
            work.boards[row, trip], work.alights[row, trip] = board - stay, alight - before
            on[trip], off[trip] = aboard, (alight if alight > before else before)
    total = 0.0
    for trip in range(len(off)):
        total += np.float64(off[trip]) * model.riders[trip]
    return total


def carry(
    model: RelaxationArrays,
    slope: DualPoint,
    work: LineScratch,
    line: int,
    anchor: int,
    runs: int,
    blur: float,
) -> None:
    """Follows the trips back over what `earnings` left, and adds what they use to the slopes.

    Where two ways are within `blur` minutes of each other, a trip is shared between them.
    """
    first, count = model.first_call[line], model.first_call[line + 1] - model.first_call[line]
    on, weight, sharp = work.on, np.float32(work.weight[anchor]), np.float32(1 / blur)
    places = model.capacity * (work.runs[anchor] + 1e-3 * runs) / (work.weight[anchor] + 1e-3)
    for trip in range(len(on)):
        on[trip] = 0
    for position in range(count - 1, -1, -1):
        call, row = first + position, anchor * count + position
        stop, next_stop = model.stop[call], model.next_stop[call]
        boarders = through = np.float32(0)
        for trip in range(len(on)):
            alight = (np.float32(1) - on[trip]) * _share(work.alights[row, trip] * sharp)
            board = (on[trip] + alight) * _share(work.boards[row, trip] * sharp)
            stay = on[trip] + alight - board
            on[trip], work.alights[row, trip], work.boards[row, trip] = stay, alight, board
            boarders += board * model.riders[trip]
            through += stay * model.riders[trip]
        corner = work.corner[anchor, position]
        room = boarders / model.load[corner]
        slope.place[anchor, call] = (through + room) / places - 1
        if weight > 1e-4:
            slope.price[CROWD, stop] += weight * room * model.waits[corner] * model.lone_wait_min / runs
            for trip in range(len(on)):
                slope.value[next_stop, trip] += weight * work.alights[row, trip]
            for trip in range(len(on)):
                slope.value[stop, trip] -= weight * work.boards[row, trip]


def _share(lead: np.float32) -> np.float32:
    share = lead + np.float32(0.5)
    share = share if share > np.float32(0) else np.float32(0)
    return share if share < np.float32(1) else np.float32(1)


def _corner(model: RelaxationArrays, room_price: float) -> int:
    """As `WaitCurve.corner_at`."""
    low, high = 1, len(model.offset) if room_price > 0 else 1
    while low < high:
        middle = (low + high) // 2
        if model.offset[middle] <= room_price:
            low = middle + 1
        else:
            high = middle
    return low
