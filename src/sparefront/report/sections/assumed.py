"""What was assumed or doubted in reading the tables, as `check` prints it."""

import polars as pl

from sparefront.analysis.findings import Findings
from sparefront.model.plans import Plans
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet
from sparefront.tables.findings import counted

_KINDS = ("warning", "assumption", "note")


def _texts(found: Findings) -> dict[str, list[str]]:
    notes = found.result("notes")
    return {kind: notes.filter(kind=kind)["text"].to_list() for kind in _KINDS}


def _answer(found: Findings) -> list[str]:
    """A plan from a misread table looks as right as any other, so the answer itself points to the warnings."""
    warnings = _texts(found)["warning"]
    text = f"Reading the tables gave {counted(len(warnings), 'warning')}. See “What was assumed” before you decide."
    return [text] if warnings else []


def _sheets(found: Findings, _: Plans) -> list[Sheet]:
    rows = [(kind, text) for kind, texts in _texts(found).items() for text in texts]
    return [Sheet("What was assumed", pl.DataFrame(rows, schema=["Kind", "Text"], orient="row"))]


SECTION = Section(
    heading="What was assumed",
    link="Assumed",
    place=95,
    applies=lambda found: found.has("notes") and len(found.result("notes")) > 0,
    data=lambda found, _: _texts(found),
    sheets=_sheets,
    answer=_answer,
)
