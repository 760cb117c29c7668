"""Settings from study.yaml or a sheet, with overrides. Values stay text until their key is known."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl
import yaml
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from sparefront.errors import InputError
from sparefront.model.columns import COLUMNS
from sparefront.model.limits import MOST_SETTINGS_BYTES
from sparefront.model.settings import Settings
from sparefront.tables.findings import Findings, nearest, printable, quoted
from sparefront.tables.formats.files import read_bytes
from sparefront.tables.formats.sheet import SPACES, Sheet
from sparefront.tables.formats.text import decode
from sparefront.tables.reading import measures, numbers
from sparefront.tables.reading.sources import Source

Overrides = Mapping[str, object] | Sequence[str]


class _Entry(NamedTuple):
    key: str  # with dots: paper.runs
    value: object
    place: str


def flat_settings(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    """The dotted key, the value and the description of each setting."""
    for name, field in type(section).model_fields.items():
        value, name = getattr(section, name), field.alias or name
        if isinstance(value, BaseModel):
            yield from flat_settings(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value, field.description or ""


def setting_text(value: object) -> str:
    """A setting's value as one would type it."""
    if isinstance(value, tuple):
        return printable(", ".join(map(str, value))) or "none"
    return printable(str(value).lower().removesuffix(".0")) if value not in ({}, "") else "none"


DEFAULTS = {key: value for key, value, _ in flat_settings(Settings.model_validate({}))}
_SECTIONS = {key.split(".")[0] for key in DEFAULTS if "." in key} | {"columns"}
_KEYS = [key for key in DEFAULTS if key != "columns"]
_KEYS += [f"columns.{table}.{column.name}" for table, columns in COLUMNS.items() for column in columns]
_BY_SPELLING = {measures.squashed(key): key for key in _KEYS}


def read_settings(source: Source | None, overrides: Overrides, findings: Findings) -> Settings:
    """A faulty setting is reported and takes its default, so that the tables can still be checked."""
    entries: dict[str, _Entry] = {}
    with findings.collecting():
        for entry in _known(list(_from_source(source, findings)) if source else [], findings):
            first = entries.setdefault(entry.key, entry)
            if first.value != entry.value:
                findings.faults.append(
                    f"{entry.place}: {entry.key} is set twice, here to {quoted(entry.value)} and in "
                    f"{first.place.rpartition(', ')[2]} to {quoted(first.value)}. Keep one."
                )
    with findings.collecting():
        entries |= {entry.key: entry for entry in _known(list(_from_overrides(overrides)), findings)}

    values: dict[str, object] = {}
    for key, given, place in entries.values():
        try:
            value = _typed(key, given)
            Settings.model_validate(_nested({key: value}))
            values[key] = value
        except ValueError as error:
            causes = [fault["msg"] for fault in error.errors()] if isinstance(error, ValidationError) else [str(error)]
            cause = ", or ".join(dict.fromkeys(causes[: 1 + (key == "warmup_days")])).replace(
                "Input should", "it should"
            )
            mend = ""
            if "less than" in cause and re.fullmatch(r"[0-9]{1,2}([.,][0-9]+)?", str(given)) and _is_share(key):
                mend = f" For {given}%, write {given}% or {float(str(given).replace(',', '.')) / 100:g}."
            findings.faults.append(f"{place}: {key} cannot be {quoted(given)}: {cause.split(', unable')[0]}.{mend}")
    return Settings.model_validate(_nested(values))


def _known(entries: list[_Entry], findings: Findings) -> Iterator[_Entry]:
    for entry in entries:
        spelling = measures.squashed(entry.key)
        if spelling in _BY_SPELLING:
            if entry.value is not None:
                yield entry._replace(key=_BY_SPELLING[spelling])
        elif spelling not in _SECTIONS:
            findings.faults.append(f"{entry.place}: {quoted(entry.key)} is not a setting. {nearest(entry.key, _KEYS)}")
        elif entry.value is not None:
            example = next(key for key in _KEYS if key.startswith(f"{spelling}."))
            findings.faults.append(f"{entry.place}: {spelling} is a group of settings. Set one such as {example}.")


def _nested(values: dict[str, object]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in values.items():
        *sections, name = key.split(".")
        inner = nested
        for section in sections:
            inner = inner.setdefault(section, {})
        inner[name] = value
    return nested


def _typed(key: str, value: object) -> object:
    if key.startswith("columns."):
        return value
    default = DEFAULTS[key]
    if isinstance(value, str):
        value = unicodedata.normalize("NFKC", value) if not value.isascii() and "²" not in value else value
    if default is None and isinstance(value, str) and value.lower() in ("none", "null", "~", "-"):
        return None
    if key.startswith("history."):  # its own class reads its dates and lists
        return value
    if key == "methods" and isinstance(value, str | list | tuple):
        names = re.findall(r"[^\s,;]+", value) if isinstance(value, str) else value
        return list(dict.fromkeys(str(name).lower() for name in names))
    if isinstance(value, bool) and not isinstance(default, bool):
        raise ValueError("it should not be true or false")
    if not isinstance(value, str):
        return value
    if key == "life_years":
        value = re.sub(r" ?(years?|yrs?|y)$", "", value, flags=re.IGNORECASE)
    if value.isascii() and value.isdigit():
        return value  # a seed may have more digits than a float
    point, comma, unit = numbers.readings(pl.Series([value])).row(0)
    if isinstance(default, bool) or (point is None and comma is None):
        return value.lower()
    # 1,000 scenarios are a thousand and a scale of 1.125 is what it says, but 1.000 scenarios may be either.
    if None not in (point, comma) and point != comma and _is_whole(key) != ("," in value):
        raise ValueError(f"it could mean {point:g} or {comma:g}, so write one of those")
    factor = measures.factor("days" if key.endswith("_days") else "fraction", measures.words(unit or ""))
    if factor is None:
        raise ValueError("it should be a plain number")
    number = comma if point is None else point
    return number if factor == 1 else float(f"{number * factor:.14g}")


def _field(key: str) -> FieldInfo:
    section: Any = Settings
    for name in key.split("."):
        found = next(field for own, field in section.model_fields.items() if name == (field.alias or own))
        section = found.annotation
    return found


def _is_whole(key: str) -> bool:
    return _field(key).annotation in (int, int | None)


def _is_share(key: str) -> bool:
    return any(1 in (getattr(limit, "lt", None), getattr(limit, "le", None)) for limit in _field(key).metadata)


def _from_overrides(overrides: Overrides, prefix: str = "") -> Iterator[_Entry]:
    if isinstance(overrides, Mapping):
        for key, value in overrides.items():
            if isinstance(value, Mapping):
                yield from _from_overrides(value, f"{prefix}{key}.")
            else:
                yield _Entry(f"{prefix}{key}", value, "Overrides")
        return
    for text in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, value = text.partition("=")
        if not equals or not (value.strip() or key.startswith("columns.")):
            raise InputError(f"--set {quoted(text)} needs the form KEY=VALUE, such as paper.runs=3.")
        yield from _from_text(key.strip(), value.strip(), "--set")


def _from_text(key: str, value: str, place: str) -> Iterator[_Entry]:
    if value[:1] in ("[", "{", '"', "'"):
        yield from (entry._replace(place=place) for entry in _from_yaml(value, place, key))
    else:
        yield _Entry(key, value, place)


def _from_source(source: Source, findings: Findings) -> Iterator[_Entry]:
    if source.is_yaml:
        return _from_yaml(decode(read_bytes(source.path, MOST_SETTINGS_BYTES), source.place, findings), source.place)
    return _from_sheet(source.read("settings", _score, findings), findings)


def _score(row: Sequence[str | None]) -> int:
    return 2 * (len(row) > 1 and any(measures.squashed(cell or "") in _BY_SPELLING for cell in row))


def _from_sheet(sheet: Sheet, findings: Findings) -> Iterator[_Entry]:
    rows = [["" if cell is None else str(cell).strip(SPACES) for cell in row] + [""] for row in sheet.cells.rows()]
    spelt = [[measures.squashed(cell) for cell in row] for row in rows]
    keys = [n for row in spelt for n, cell in enumerate(row) if cell in _BY_SPELLING or cell in _SECTIONS]
    filled = [n for n in range(sheet.cells.width) if any(row[n] for row in rows)]
    left = keys[0] if keys else min(filled, default=0)
    headers = [(number, row.index("value")) for number, row in enumerate(spelt) if "value" in row and row[left]]
    header, right = headers[0] if headers else (-1, next((n for n in filled if n > left), left))
    if right == left and filled:
        raise InputError(f'{sheet.place} needs two columns, with the headers "key" and "value".')
    for number, row in list(enumerate(rows))[header + 1 :]:
        key, value, place = row[left], row[right], f"{sheet.place}, row {number + 1}"
        if not value:  # a title, a note, or a setting left at its default
            continue
        if sheet.kinds is not None and sheet.kinds[number, right] == "formula":
            findings.faults.append(f"{place}: {quoted(value)} is a formula with no stored value. Type the value.")
        elif sheet.separator == "," and value.isdigit() and row[right + 1].isdigit():
            findings.faults.append(f"{place}: {quoted(key)} has two values. Write a decimal with a point.")
        else:
            yield from _from_text(key, value, place)


def _from_yaml(text: str, place: str, key: str = "") -> Iterator[_Entry]:
    """Reads the nodes and not YAML's own types, which would make 8 of 010 and keep the last of two equal keys."""
    try:
        root = yaml.compose(text.replace("\xa0", " ").expandtabs(2), yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        where = f", line {mark.line + 1}" if mark else ""
        cause = printable(problem or "it is not text that YAML allows")
        raise InputError(f'{place}{where}: {cause}. Write one "key: value" a line.') from None
    if root is not None and root.tag.endswith(":null"):
        root = None
    if root is not None and not key and not isinstance(root, yaml.MappingNode):
        raise InputError(
            f'{place}, line {root.start_mark.line + 1}: this is no setting. Write one "key: value" a line.'
        )
    pending = [(key, root, 0)] if root else []
    for _ in range(10 * len(_KEYS)):  # aliases can make a short file stand for a vast one
        if not pending:
            return
        key, node, line = pending.pop()
        here = f"{place}, line {line}"
        if isinstance(node, yaml.ScalarNode):
            yield _Entry(key, None if node.tag.endswith(":null") else node.value.strip(SPACES), here)
        elif isinstance(node, yaml.SequenceNode) and all(isinstance(item, yaml.ScalarNode) for item in node.value):
            yield _Entry(key, [item.value for item in node.value], here)
        elif isinstance(node, yaml.MappingNode) and key.count(".") < 2:
            for name, value in reversed(node.value):
                text = name.value if isinstance(name, yaml.ScalarNode) else "?"
                pending.append((f"{key}.{text}" if key else text or "?", value, name.start_mark.line + 1))
        else:
            raise InputError(f"{here}: {quoted(key)} is nested more deeply than any setting.")
    raise InputError(f"{place} has far more keys than there are settings.")
