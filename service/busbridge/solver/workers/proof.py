"""Works through the tree of the bound, and hands the search what turns up there."""

from collections.abc import Iterator

import numpy as np

from busbridge.solver.bound.branching import Tree
from busbridge.solver.bound.diving import favoured
from busbridge.solver.bound.relaxation import ROUNDING
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.flow import Design
from busbridge.solver.search.line_sets import Search
from busbridge.solver.search.milp import milp_size, solve_from

OPTIMAL_GAP = 1e-4
"""A plan is called optimal once no plan can be cheaper by this share."""
NODE_MILP_SIZE = 2000
"""Nodes up to this size go to the MILP; smaller ones only, each time that it fails to close one."""
NODE_SHARE = 0.85
"""The most of what is left that one node may take."""

Finding = Design | float
"""A better design, or a higher bound."""


def cutoff(best: Design) -> float:
    """Plans that cost this much or more are not worth finding."""
    return best.cost * (1 - 0.9 * OPTIMAL_GAP)


class Proof:
    """A proof works through the tree, one node at a time."""

    def __init__(self, instance: Instance, tree: Tree, search: Search, stopping: StoppingRule) -> None:
        self._instance, self._tree, self._search, self._stopping = instance, tree, search, stopping
        self._milp_limit = NODE_MILP_SIZE

    @property
    def over(self) -> bool:
        return not self._tree.can_grow or self._tree.bound >= cutoff(self._search.best)

    def step(self) -> Iterator[Finding]:
        """Closes or splits the lowest node."""
        instance, tree, search = self._instance, self._tree, self._search
        options = tree.lowest.options
        if options.sum() == instance.lines:
            yield from search.consider(np.arange(instance.lines), options.argmax(axis=1))
            tree.close_lowest(search.best.cost * (1 - ROUNDING))
        elif (size := milp_size(instance, options)) <= self._milp_limit:
            lines, runs, bound = solve_from(instance, options, search.best, self._stopping)
            yield from search.consider(lines, runs)
            if bound >= cutoff(search.best):
                tree.close_lowest(bound)
            else:
                self._milp_limit = size // 2
        else:
            root, before = tree.relaxed is None, search.best
            yield from tree.split_lowest(cutoff(before), self._stopping.gauge(NODE_SHARE))
            assert tree.relaxed is not None
            yield from search.start_from(*favoured(tree.relaxed.choice))
            if root or search.best is not before:
                yield from search.improve(patience=1)
        yield tree.bound
