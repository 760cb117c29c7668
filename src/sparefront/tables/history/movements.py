"""Which goods movements are demands, which are returns, and which are neither."""

import polars as pl

from sparefront.errors import InputError
from sparefront.model.history_settings import HistorySettings
from sparefront.tables.findings import counted, listed, quoted
from sparefront.tables.history.words import MOVEMENT_WORDS, SAP_TYPES, WHOLE_MOVEMENT_WORDS, folded, tokens
from sparefront.tables.table import Table

_SIGNS = {"positive": 1, "negative": -1}
_units, _type = pl.col("units"), pl.col("movement")


def meaning(movement: str) -> str | None:
    """ "issue", "return" or "other"; None for a movement type that is not known."""
    words = tokens(movement)
    if whole := WHOLE_MOVEMENT_WORDS.get(" ".join(words)) or SAP_TYPES.get(words[0] if words else ""):
        return whole
    meant = {MOVEMENT_WORDS.get(word) for word in words}
    return next((kind for kind in ("other", "return", "issue") if kind in meant), None)


def demands(table: Table, settings: HistorySettings) -> pl.DataFrame:
    """The rows of issues, with units above 0, and of returns, with units below 0. Rows of 0 stay."""
    by_sign = [word for word in map(folded, settings.issues) if word in _SIGNS]
    if table["movement"].is_not_null().any() and not by_sign:
        return _by_type(table, settings)
    if settings.issues and not by_sign:
        raise InputError(
            f"{table.place}: history.issues names the movement types {listed(settings.issues)}, but no column holds "
            'them. Name it with the setting columns: {history: {movement: "HEADER"}}.'
        )
    returns = list(map(folded, settings.returns))
    sign, are_returns = (_SIGNS[by_sign[0]], by_sign[0] == "positive") if by_sign else (0, False)
    if returns and returns[0] in _SIGNS:
        if _SIGNS[returns[0]] == sign:
            raise InputError(f"{table.place}: history.issues and history.returns are both {returns[0]}. Change one.")
        sign, are_returns = -_SIGNS[returns[0]], True
    elif returns not in ([], ["none"]):
        raise InputError(f"{table.place}: without movement types, history.returns is positive, negative or none.")
    elif returns:
        sign, are_returns = sign or (-1 if (table["units"] < 0).sum() > (table["units"] > 0).sum() else 1), False
    if not sign:
        sign, are_returns = _shown_by_signs(table)
    rows = table.frame.with_columns(_units * sign + 0.0)
    if others := (rows["units"] < 0).sum():
        fate = "counted as returns" if are_returns else "left out as receipts"
        table.findings.notes.append(
            f"{table.place}: {'negative' if sign > 0 else 'positive'} numbers ({others:,}) are {fate}."
        )
    return rows if are_returns else rows.filter(_units >= 0)


def _shown_by_signs(table: Table) -> tuple[int, bool]:
    """The sign of the issues, and whether the other sign is returns.

    Returns are a small part of the issues, in number and in units. Receipts make up for the issues in units, and are
    fewer, since they come in batches.
    """
    above, below = table["units"].filter(table["units"] > 0), -table["units"].filter(table["units"] < 0)
    if below.is_empty():
        return 1, True
    if above.is_empty():
        table.findings.notes.append(f"{table.place}: all movements are negative, and are read as demands.")
        return -1, False
    ratio = float(below.sum()) / float(above.sum())
    if 2 * len(below) <= len(above) and ratio <= 0.4:
        return 1, True
    counts = (
        f"{len(above):,} positive ({counted(float(above.sum()), 'unit')}) and {len(below):,} negative "
        f"({counted(float(below.sum()), 'unit')})"
    )
    ways = (
        "If the negative ones are the demands, set history.issues to negative. If the positive ones are, set "
        "history.issues to positive. The others are then receipts if history.returns is none, and returns if it is "
        "their sign; by default a negative number is a return and a positive one a receipt."
    )
    if len(below) >= max(3 * len(above), 10) and 0.5 <= ratio <= 2:
        table.findings.warnings.append(
            f"{table.place}: of the movements, {counts}, the negative ones are read as issues and the positive ones "
            "left out as receipts. To confirm it, set history.issues to negative; if it is wrong, to positive."
        )
        return -1, False
    # Under the column's own name a negative number is a return, and a few rows cannot speak against that.
    if table.headers.get("units", "units") == "units" and len(below) <= min(len(above), 5):
        table.findings.warnings.append(
            f"{table.place}: of the movements, {counts}, the negative ones are read as returns. {ways}"
        )
        return 1, True
    raise InputError(f"{table.place}: the movements are {counts}, which does not show which are demands. {ways}")


def _by_type(table: Table, settings: HistorySettings) -> pl.DataFrame:
    place = f"{table.place}, column {quoted(table.headers['movement'])}"
    table.refuse(_type.is_null() & (_units != 0), "movement", "needs a movement type, since other rows have one.")
    types = (
        table["movement"].drop_nulls().value_counts().sort(["count", "movement"], descending=[True, False])["movement"]
    )
    kinds = _kinds(types.to_list(), settings, place)
    issues, returns, others = ([name for name in types if kinds[name] == kind] for kind in ("issue", "return", "other"))
    said = f"{place}: the demands are {listed(issues)}"
    said += f"; the returns are {listed(returns)}" * bool(returns) + f"; left out are {listed(others)}" * bool(others)
    if not settings.issues and any(name[0].isdigit() for name in types):
        table.findings.warnings.append(
            f"{said}, as in SAP. To confirm or change it, set history.issues to a list of types."
        )
    else:
        table.findings.notes.append(f"{said}.")
    # An issue with the other sign than most of its type is a reversal.
    usual = pl.when(_units.sign().sum().over("movement") < 0).then(-1).otherwise(1)
    signed = pl.when(_type.is_in(returns)).then(-_units.abs()).otherwise(_units * usual)
    return table.frame.filter(_type.is_in(issues + returns)).with_columns(units=signed + 0.0)


def _kinds(types: list[str], settings: HistorySettings, place: str) -> dict[str, str | None]:
    kinds = {name: meaning(name) for name in types}
    for key, wanted in (("issues", settings.issues), ("returns", settings.returns)):
        absent = [name for name in wanted if folded(name) not in (*map(folded, types), "none")]
        if absent and len(absent) == len(wanted):
            raise InputError(f"{place}: history.{key} names {listed(absent)}, but the types are {listed(types, 30)}.")
    issues, returns = set(map(folded, settings.issues)), set(map(folded, settings.returns))
    if returns:
        kinds = {name: "other" if kind == "return" else kind for name, kind in kinds.items()}
    if issues:
        for name, kind in kinds.items():
            undoes_an_issue = kind == "return" and (not name.isdigit() or str(int(name) - 1) in issues)
            kinds[name] = "issue" if folded(name) in issues else "return" if undoes_an_issue else "other"
    kinds |= {name: "return" for name in types if folded(name) in returns}
    if len(types) == 1 and kinds[types[0]] is None:
        return {types[0]: "issue"}
    if None in kinds.values() or "issue" not in kinds.values():
        unknown = [name for name in types if kinds[name] is None] or types
        example = ", ".join([name for name in types if kinds[name] == "issue"] or types[:1])
        raise InputError(
            f"{place}: it is not clear whether the movement types {listed(unknown, 30)} are demands. List all that are "
            f"in the setting history.issues, such as {quoted(example)}, and any that undo a demand in history.returns. "
            'If every row is a demand, set columns: {history: {movement: ""}}.'
        )
    return kinds
