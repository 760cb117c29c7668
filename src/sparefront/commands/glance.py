"""A study as its owner would recognise it: the top of the tree, and the parts that weigh most."""

from collections.abc import Iterator, Sequence

import numpy as np

from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Reals
from sparefront.tables.findings import counted, printable

_WIDTHS = (4, 5, 3)  # the most rows shown of the equipment, of its LRUs and of their SRUs
_HEAVIEST = 5


def figure(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0") if value >= 100 else f"{value:.4g}"


def tree_lines(study: Study) -> list[str]:
    """The first levels, with the branches that fail most."""
    paths, yearly, names = study.paths, study.through_rate.sum(axis=1), study.tables["parts"].sort("part")["name"]
    quantities = {
        (parent, child): n
        for parent, child, n in study.tables["structure"].select("parent", "child", "quantity").iter_rows()
    }

    def branch(parent: int, depth: int) -> Iterator[tuple[str, ...]]:
        children = np.flatnonzero(paths.parent == parent)
        shown = children[np.argsort(-yearly[children], kind="stable")[: _WIDTHS[depth]]]
        for path in shown:
            part = int(paths.part[path])
            quantity = f"{quantities[study.parts[paths.part[parent]], study.parts[part]]:g} x " if depth else ""
            label = _label(study.parts[part], names[part])
            is_last = depth + 1 == len(_WIDTHS)
            inside = f", holds {counted(held, 'part')}" if is_last and (held := (paths.parent == path).sum()) else ""
            yield f"{'  ' * depth}{quantity}{label}{inside}", figure(yearly[path])
            yield from () if is_last else branch(int(path), depth + 1)
        if rest := len(children) - len(shown):
            yield f"{'  ' * depth}and {rest:,} more", figure(max(0, yearly[children].sum() - yearly[shown].sum()))

    return _table("The top of the tree:", ("Part", "Failures a year, with those inside"), list(branch(-1, 0)))


def heaviest_lines(study: Study) -> list[str]:
    """By the value of the units removed in a year, which is where a wrong rate, quantity or price shows first."""
    yearly: Reals = np.bincount(study.paths.part, study.through_rate.sum(axis=1), len(study.parts)) * study.lots.mean
    value, names = yearly * study.unit_price, study.tables["parts"].sort("part")["name"]
    weight = value if value[study.spares].any() else yearly
    rows = [
        (
            _label(study.parts[part], names[int(part)]),
            figure(yearly[part]),
            figure(study.unit_price[part]),
            figure(study.lead_hours[part] / HOURS_A_DAY) if study.lead_hours[part] >= 0 else "-",
            f"{weight[part] / (weight[study.spares].sum() or 1):.0%}",
        )
        for part in study.spares[np.argsort(-weight[study.spares], kind="stable")[:_HEAVIEST]]
    ]
    title = f"The parts that weigh most, by the {'value' if weight is value else 'number'} of the units removed:"
    return _table(title, ("Part", "Units a year", "Price", "Lead days", "Share"), rows)


def _label(part: str, name: str | None) -> str:
    return printable(f"{part[:40]} {(name or '')[:30]}".strip())


def _table(title: str, header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    lines = ("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in (header, *rows))
    return [title, *(f"  {line}" for line in lines)]
