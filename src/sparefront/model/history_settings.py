"""The settings under `history`: which days count, and how to read what the cells alone leave open."""

import datetime
import re
from contextlib import suppress
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator
from pydantic_core import PydanticCustomError

PeriodName = Literal["day", "week", "month", "quarter", "year"]


class HistorySettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, validate_by_name=True, serialize_by_alias=True)

    first_day: datetime.date | None = Field(
        default=None, alias="from", description="The first day that the history covers. Numbered periods start on it."
    )
    until: datetime.date | None = Field(default=None, description="The last day that the history covers.")
    backtest_from: datetime.date | None = Field(
        default=None, description="Plan on the history before this day, and replay the rest. `backtest` sets it."
    )
    dates: Literal["day-first", "month-first", "year-first"] | None = Field(
        default=None, description="How to read 01/02/03, where the cells do not show it: day-first or month-first."
    )
    period: PeriodName | None = Field(
        default=None, description="What one total covers, where its label does not say: week, month, and so on."
    )
    oldest: str | None = Field(default=None, description="The header of the oldest period, to name the columns.")
    newest: str | None = Field(default=None, description="The header of the newest period, to name the columns.")
    in_parts: bool | None = Field(
        default=None,
        description="Whether columns for periods in the parts list are history. Blank: if it has no rates.",
    )
    issues: tuple[str, ...] = Field(
        default=(), description="Which movements are demands: positive, negative, or a list of movement types."
    )
    returns: tuple[str, ...] = Field(
        default=(), description="Which movements undo a demand: positive, negative, none, or a list of movement types."
    )
    unknown_parts: Literal["refuse", "skip"] = Field(
        default="refuse", description="What to do with parts that the parts list lacks: refuse or skip."
    )

    @field_validator("first_day", "until", "backtest_from", mode="before")
    @classmethod
    def _year_first(cls, value: object) -> object:
        """Pydantic alone would take a number for seconds since 1970."""
        if value is None:
            return None
        if found := re.fullmatch(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))([ Tt]00:00(:00)?)?", str(value)):
            with suppress(ValueError):
                return datetime.date(int(found[1]), int(found[2] or found[4]), int(found[3] or found[5]))
        raise PydanticCustomError("date", "it should be a day, written year first as in 2021-03-31")

    @field_validator("dates", "period", "unknown_parts", mode="before")
    @classmethod
    def _plain_word(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        word = re.sub(r"[\s_-]*first$", "-first", value.strip().lower())
        return "day" if word == "daily" else re.sub(r"(?<=[ykhr])(s|ly)$", "", word)

    @field_validator("oldest", "newest", mode="before")
    @classmethod
    def _header(cls, value: object) -> object:
        return None if value is None else str(value)

    @field_validator("issues", "returns", mode="before")
    @classmethod
    def _list(cls, value: object) -> object:
        items = value if isinstance(value, list | tuple) else re.split("[,;]", str(value))
        return tuple(text for item in items if (text := str(item).strip()))
