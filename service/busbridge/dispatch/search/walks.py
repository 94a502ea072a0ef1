"""The chains of annealing, by full plays and by coarse ones."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.play.pieces import NONE
from busbridge.dispatch.play.setting_up import table_for
from busbridge.dispatch.search import annealing
from busbridge.dispatch.search.annealing import MOVES, Chain, anneal
from busbridge.dispatch.search.case import Case, Orders
from busbridge.dispatch.search.coarse.annealing import Scout, scout_on
from busbridge.dispatch.search.coarse.pieces import Frame
from busbridge.dispatch.search.coarse.setting_up import sheet_for
from busbridge.dispatch.search.cooling import Cooled
from busbridge.dispatch.search.outlines import COUNT, OUTLINE_COLUMNS, Drafting

Outline = NDArray[np.int64]

_ODDS = {
    annealing.ADD: 7, annealing.DROP: 4, annealing.START: 32, annealing.IMITATE: 24, annealing.RETIME: 12,
    annealing.SWAP: 6, annealing.PATTERN: 5, annealing.SHORTEN: 1, annealing.RESTORE: 18, annealing.ALTER: 6,
    annealing.SPLIT: 3, annealing.CLOSE: 1, annealing.OPEN: 3, annealing.GRAFT: 12,
}  # fmt: skip
_KEPT = 48
_OTHER_ROWS = 11
"""An outline has room for so many lines besides the all-stops and the required ones."""


class Walk(Cooled):
    """Given an outline it varies that; given orders, those, and it may graft the prospects' lines on them."""

    def __init__(
        self,
        case: Case,
        seed: int,
        *,
        orders: Orders | None = None,
        outline: Outline | None = None,
        prospects: Sequence[Outline] = (),
    ) -> None:
        super().__init__(case.scale, seed)
        orders = case.idle if orders is None else orders
        outline = np.zeros((0, OUTLINE_COLUMNS), np.int64) if outline is None else outline
        rows = max(map(len, (outline, *prospects)))
        odds = np.array([_ODDS[move] for move in sorted(_ODDS)], float)
        odds[annealing.RESTORE] *= (case.terms.was[: case.terms.movable, 0] != NONE).any()
        self._chain = Chain(
            orders=orders.copy(),
            trial=orders.copy(),
            best=orders.copy(),
            figures=self._figures,
            odds=odds.cumsum(),
            surprise=np.full(MOVES, 2 * case.terms.unit),
            outline=outline.copy(),
            trial_outline=outline.copy(),
            prospects=np.array(prospects, np.int64).reshape(len(prospects), rows, OUTLINE_COLUMNS),
            drafting=Drafting(
                case.nearest,
                np.zeros(len(case.nearest), np.int64),
                np.zeros(rows, np.int64),
                *(np.zeros((rows, 2, case.world.stops.shape[2])) for _ in range(3)),
            ),
            seed=self._seed,
        )
        table = table_for(
            case.world, case.buses, case.terms.max_lines + len({t.line_id for t in case.outage.under_way})
        )
        self._step = anneal.bind(case.world, case.buses, case.terms, self._chain, table, self._days)

    @property
    def best(self) -> Orders:
        """While no orders keep every rule, the latest."""
        return self._chain.best if self.cost < math.inf else self._chain.orders


class Scouting(Cooled):
    """It varies an outline's lines too, and goes by coarse plays."""

    _DAYS_TO_A_PLAY = 10

    def __init__(self, case: Case, seed: int, frame: Frame, outline: Outline) -> None:
        super().__init__(case.scale, seed)
        self._scout = Scout(
            outline=outline.copy(),
            trial=outline.copy(),
            figures=self._figures,
            surprise=np.full(1, 2 * case.terms.unit),
            kept=np.zeros((_KEPT, *outline.shape), np.int64),
            kept_cost=np.full(_KEPT, math.inf),
            kept_kind=np.full(_KEPT, NONE, np.int64),
            unserved=np.zeros(len(case.world.room), np.int64),
            seed=self._seed,
        )
        sheet = sheet_for(case.world, len(outline))
        self._step = scout_on.bind(case.world, frame, case.terms, self._scout, sheet, self._days)

    @property
    def found(self) -> list[tuple[float, int, Outline]]:
        """The best outline of each kind, after its coarse cost and the kind."""
        kept = zip(
            self._scout.kept_cost.tolist(), self._scout.kept_kind.tolist(), self._scout.kept, strict=True
        )
        return [each for each in kept if each[0] < math.inf]


def outline_of(case: Case, buses: Mapping[int, float]) -> Outline:
    """These lines and the required ones, cut down to the limits. It has a row for each line that may run."""
    terms = case.terms
    wanted = {line: max(buses.get(line, 0), 1.0) for line in terms.required.tolist()}
    wanted |= {
        line: buses[line] for line in sorted(buses, key=lambda n: -buses[n]) if line in terms.candidates
    }
    rows = max(
        min(
            terms.max_lines,
            len(terms.candidates),
            terms.max_buses,
            _OTHER_ROWS + len({*case.standard, *terms.required}),
        ),
        1,
    )
    lines = list(dict.fromkeys([*wanted, *terms.candidates.tolist()]))[:rows]
    outline = np.array([[line, 0, 1, 0, 3, NONE] for line in lines], np.int64)
    counts = np.array([wanted.get(line, 0) for line in lines], float)
    counts = np.ceil(counts * min(terms.max_buses / max(counts.sum(), 1), 1))
    while counts.sum() > terms.max_buses:
        counts[counts.argmax()] -= 1
    outline[:, COUNT] = np.minimum(counts, terms.line_buses[lines])
    return outline
