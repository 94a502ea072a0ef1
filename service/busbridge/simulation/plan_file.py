"""This picks one plan out of a file that holds one, or the several that `plan --json` prints."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.files.text import read_text


class SavedLine(BaseModel):
    """This is a line as a plan file names it."""

    id: str
    stops: tuple[str, ...] | None = None

    def misfit(self, stops_by_line: Mapping[str, tuple[str, ...]]) -> str:
        if self.id in stops_by_line and self.stops in (None, stops_by_line[self.id]):
            return ""
        return f"line {self.id} is not a line of the problem; was the plan made for another?"


class SavedPlan(BaseModel):
    """This is the part of a plan that is to be played."""

    incident_id: str | None = None

    @property
    def sends_buses(self) -> bool:
        raise NotImplementedError


Saved = TypeVar("Saved", bound=SavedPlan)


class _Several(BaseModel, Generic[Saved]):
    plans: tuple[Saved, ...] | None = None


def read_plans(path: Path, model: type[Saved], incident_id: str | None) -> list[Saved]:
    text = read_text(path)
    plans = parse_document(_Several[model], text, path).plans  # type: ignore[valid-type]
    if plans is None:
        plans = (parse_document(model, text, path),)
    asked: list[Saved] = [plan for plan in plans if incident_id in (None, plan.incident_id)]
    if not asked:
        raise InputError(
            path, f"holds no plan for incident {incident_id}" if incident_id else "holds no plan"
        )
    return asked


def the_one_that_fits(plans: Sequence[Saved], misfit: Callable[[Saved], str], path: Path) -> Saved:
    """`misfit` says what stops a plan from being played, if anything."""
    fitting = [plan for plan in plans if not misfit(plan)]
    if not fitting:
        raise InputError(path, misfit(plans[0]))
    fitting = [plan for plan in fitting if plan.sends_buses] or fitting
    if len(fitting) > 1:
        incidents = ", ".join(str(plan.incident_id) for plan in fitting)
        raise InputError(path, f"holds several plans; choose with --incident: {incidents}")
    return fitting[0]
