"""This module defines the settings that say how to read a table. Each section that names a table has them."""

from datetime import date
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from busbridge.files.times import DayType, minutes_in, weekdays_in

WhenColumn = Literal["hour", "until", "date", "day", "month", "year", "holiday"]
Period = Literal["hour", "day", "week", "month", "year"] | tuple[date, date]


def _hours(text: str) -> str:
    if minutes_in(text) is None:
        raise ValueError("write hours such as 07:00-09:30")
    return text


def _days(text: str) -> str:
    if not weekdays_in(text):
        raise ValueError("write weekday, saturday, sunday, weekend, or days such as mon-thu")
    return text


def _in_order(period: Period) -> Period:
    if isinstance(period, tuple) and period[0] > period[1]:
        raise ValueError("the first date is after the last")
    return period


def _one_each(columns: dict[str, object]) -> dict[str, object]:
    for role, given in columns.items():
        if isinstance(given, tuple) and not (given and role in ("trips", "boardings")):
            raise ValueError("only trips or boardings may be a list of headings, and not an empty one")
    return columns


def _as_text(value: object) -> object:
    """TOML reads a bare date as a date, and `true` as a flag."""
    return str(value) if isinstance(value, date | bool) else value


_Name = TypeVar("_Name")
_Cell = Annotated[str, BeforeValidator(_as_text)]
_Heading = str | Annotated[int, Field(ge=1)] | tuple[str, ...]
Columns = Annotated[dict[_Name, _Heading], AfterValidator(_one_each)]


class TableOptions(BaseModel):
    """These are the settings of every table."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    columns: Columns[Any] = {}
    sheet: str | tuple[str, ...] | dict[DayType, str] | None = None
    """The sheet or sheets to read, or one for each type of day. Unset: found by their names and headings."""
    keep: dict[str, _Cell | tuple[_Cell, ...]] = {}
    """By heading or position, the value or values that a row must have, such as `{ mode = "train" }`."""
    drop: dict[str, _Cell | tuple[_Cell, ...]] = {}
    """The same for rows to leave out, such as the date of a strike."""
    decimal_mark: Literal[".", ","] | None = None
    """For a file in which `1.234` can be read two ways."""
    date_format: str | None = None
    """Such as `%d/%m/%Y`, for dates that can be read two ways."""


class FigureOptions(TableOptions):
    """These are the settings of a table of figures by day and time of day."""

    periods: dict[str, Annotated[str, AfterValidator(_hours)]] = {}
    """The hours of a heading or cell that names a period, such as `{ "AM Peak" = "05:00-09:30" }`."""
    days: dict[str, Annotated[str, AfterValidator(_days)]] = {}
    """The days of a heading or cell that is a code for them, such as `{ L = "weekday", F = "weekend" }`."""
    holidays: tuple[date, ...] = ()
    """Dates that the file counts with Sundays, or should: in its dated rows, and in the days of its sums."""


class CountOptions(FigureOptions):
    """These are the settings of a table that counts riders."""

    period: Annotated[Period, AfterValidator(_in_order)] | None = None
    """What a figure covers: `day`; any `hour`; or a sum over a `week`, `month`, `year` or `[first, last]`
    dates. Unset: a day, unless its heading says otherwise."""
