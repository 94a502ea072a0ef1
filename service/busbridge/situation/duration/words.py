"""This module words lengths and causes as a dispatcher would say them."""

from busbridge.alerts.closures.model import Cause

_KINDS: dict[Cause | None, str] = {
    None: "of all causes",
    "TECHNICAL_PROBLEM": "from technical faults",
    "STRIKE": "from strikes",
    "DEMONSTRATION": "from demonstrations",
    "ACCIDENT": "from accidents",
    "HOLIDAY": "for holidays",
    "WEATHER": "from weather",
    "MAINTENANCE": "for maintenance",
    "CONSTRUCTION": "for works",
    "POLICE_ACTIVITY": "from police activity",
    "MEDICAL_EMERGENCY": "from medical emergencies",
    "SPECIAL_EVENT": "for events",
    "OTHER_CAUSE": "from other causes",
}


def kind_of(cause: Cause | None) -> str:
    return _KINDS[cause]


def span(minutes: float) -> str:
    if minutes < 180:
        return f"{max(round(minutes), 1)} min"
    return f"{minutes / 60:.0f} h" if minutes < 72 * 60 else f"{minutes / 1440:.0f} days"


def in_words(soon_min: float, median_min: float, late_min: float) -> str:
    likely = f"{span(soon_min)} to {span(late_min)}, 8 times in 10"
    return f"Trains may be back in about {span(median_min)} ({likely})"
