"""How tests run the real search: by a limit on work and never by the clock, so that its result repeats.

A test must hold for any good plan. To find one that holds only for the plan that it happened to get, run
the suite with other seeds: `BUSBRIDGE_TEST_SEED=1 make test`.
"""

import os

SEED = int(os.environ.get("BUSBRIDGE_TEST_SEED", "0"))
WORK_LIMIT = 10
"""For a test that gives none. It is enough for a sound plan on a small network."""
ENVIRONMENT = {"BUSBRIDGE_SOLVER__WORK_LIMIT": str(WORK_LIMIT), "BUSBRIDGE_SOLVER__SEED": str(SEED)}
"""Set for the whole run, so that it reaches every command, service and call of `load_settings`."""


def solver(work_limit=WORK_LIMIT):
    """The solver's settings, or the same arguments of `busbridge.solve`."""
    return {"work_limit": work_limit, "seed": SEED}
