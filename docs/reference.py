"""Writes reference.md from the declarations of the columns and settings: python docs/reference.py"""

from pathlib import Path

from sparefront.model.columns import COLUMNS
from sparefront.model.settings import Settings
from sparefront.tables.reading.settings import flat_settings, setting_text

PAGE = Path(__file__).with_suffix(".md")
_OTHER_NAMES = 3  # shown for each column

_OPENING = """\
# Settings and columns

[Inputs](inputs.md) shows how a study is put together. This page lists all that it can hold, and is written by
`python docs/reference.py`. Bold columns are required in their table. Only the first few other names are shown.
"""


def page():
    defaults = flat_settings(Settings.model_validate({}))
    settings = [(f"`{key}`", "" if value in (None, ()) else setting_text(value), text) for key, value, text in defaults]
    sections = [_OPENING, _section("Settings", ("Key", "Default", "Meaning"), settings)]
    for table, columns in COLUMNS.items():
        sections.append(_section(f"`{table}`", ("Column", "Holds", "Meaning", "Also read"), map(_row, columns)))
    return "\n".join(sections)


def _row(column):
    name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
    plain = [alias.strip() for alias in column.aliases.split(",") if not set(alias) & set("?!|") and alias.strip()]
    return name, column.kind, column.meaning, ", ".join(plain[:_OTHER_NAMES])


def _section(heading, headers, rows):
    lines = [headers, ["---"] * len(headers), *([cell.replace("|", r"\|") for cell in row] for row in rows)]
    return f"## {heading}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
