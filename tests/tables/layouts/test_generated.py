"""Seeded studies, written in the layouts alone and combined. Each is read as meant or questioned.

A layout takes a generated list and a random state to the columns that stand for one aspect of it.
"""

import random
from dataclasses import dataclass

import pytest
from helpers.layouts import FLEET, as_csv, read, settled

MACHINES, HOURS = 10, 4000  # as in FLEET


@dataclass
class Part:
    id: str
    parent: "Part | None"
    outline: tuple[int, ...]
    quantity: int
    mtbf: int
    price: int
    weeks: int

    @property
    def depth(self):
        return len(self.outline)

    @property
    def extended(self):
        return self.quantity * (self.parent.extended if self.parent else 1)


def generated(rng):
    """In the order of an indented list. The first assembly is fitted more than once and holds two parts or more."""
    numbers = iter(rng.sample(range(100, 999), 60))

    def branch(parent, outline):
        is_first = outline == (1,)
        children = rng.randrange(2 * is_first, 4) if len(outline) == 1 else rng.choice([0, 0, 2]) * (len(outline) < 3)
        part = Part(
            id=f"{rng.choice('KMPT')}{rng.choice('ABC')}-{next(numbers)}",
            parent=parent,
            outline=outline,
            quantity=rng.choice([2, 3, 4] if is_first else [1, 1, 2, 3, 5]),
            mtbf=rng.choice([10, 20, 25, 40, 50, 80]) * (10 ** (6 - len(outline)) if children else 100),
            price=rng.randrange(20, 90) * 10 ** (3 - len(outline)),
            weeks=rng.randrange(1, 17),
        )
        return [part, *(own for n in range(children) for own in branch(part, (*outline, n + 1)))]

    return [part for n in range(rng.randrange(2, 5)) for part in branch(None, (n + 1,))]


def column(headers, cell):
    return lambda parts, rng: {rng.choice(headers.split("|")): [cell(part) for part in parts]}


def both(*layouts):
    return lambda parts, rng: {header: cells for own in layouts for header, cells in own(parts, rng).items()}


def parent_id(part):
    return part.parent.id if part.parent else ""


def line_numbers(parts, rng):
    return {rng.choice(["Item", "Item Number", "Item No"]): [f"{10 * n + 10:04}" for n in range(len(parts))]}


def price_unit(part):
    return 100 if part.depth > 1 else 1


# The first layout of each aspect is the clean one.
ASPECTS = {
    "structure": {
        "parents": column("parent", parent_id),
        "parents under another header": column("Higher assy|Belongs to|Oberbaugruppe|Xq", parent_id),
        "depths": column("Lvl|Stufe|Depth|Level|Xq", lambda part: part.depth),
        "depths from 0": column("BOM depth|Niveau|Level", lambda part: part.depth - 1),
        "dotted depths": column("Explosion level|Level|Xq", lambda part: "." * part.depth + str(part.depth)),
        "an outline": column("Pos.|WBS|Nr.|Xq", lambda part: ".".join(map(str, part.outline))),
        "control numbers": column("LCN|Xq", lambda part: "A" + "".join(f"{n:02}" for n in part.outline)),
        "indented names": column("Description", lambda part: "   " * (part.depth - 1) + f"Unit {part.id}"),
    },
    "id": {
        "ids": column("part", lambda part: part.id),
        "ids after line numbers": both(line_numbers, column("Component|Material|Sachnummer|Xid", lambda part: part.id)),
    },
    "quantity": {
        "quantities": column("quantity", lambda part: part.quantity),
        "quantities under another header": column("No. off|Menge|# in System|Xn", lambda part: part.quantity),
        "extended quantities": column("Qty|Total qty|Menge|QPEI", lambda part: part.extended),
    },
    "rate": {
        "MTBFs": column("mtbf_hours", lambda part: part.mtbf),
        "FPMH": column("FPMH|Failure rate (per million hours)|λ [1e-6/h]", lambda part: 1e6 / part.mtbf),
        "FIT": column("FIT|Ausfallrate (FIT)", lambda part: 1e9 / part.mtbf),
        "a machine's rates": column("Failures per machine per year", lambda part: part.extended * HOURS / part.mtbf),
        "a unit's rates": column("Failure rate (per unit per year)", lambda part: HOURS / part.mtbf),
    },
    "price": {
        "prices": column("unit_price", lambda part: part.price),
        "prices per 100": column("Price per 100|Preis je 100 Stk", lambda part: 100 * part.price),
        "a price unit": both(
            column("Standard price|Preis", lambda part: part.price * price_unit(part)),
            column("Per|Price unit|PE|Xp", price_unit),
        ),
    },
    "lead": {
        "days": column("lead_days", lambda part: 7 * part.weeks),
        "weeks in the header": column("Lead time (wk)|Lieferzeit [Wochen]", lambda part: part.weeks),
        "weeks in the cells": column("Lead time", lambda part: f"{part.weeks} weeks"),
        "weeks beside them": both(column("Lead time", lambda part: part.weeks), column("UoM|Xu", lambda part: "weeks")),
    },
}
CLEAN = {aspect: next(iter(layouts)) for aspect, layouts in ASPECTS.items()}
ALONE = [(aspect, layout) for aspect, layouts in ASPECTS.items() for layout in list(layouts)[1:]]


def written(parts, chosen, rng):
    columns = both(*(ASPECTS[aspect][layout] for aspect, layout in chosen.items()))(parts, rng)
    repairs = "part,echelon,days\n" + "".join(f"{part.id},1,4\n" for part in parts)
    return {"parts": as_csv(columns), "fleet": FLEET, "repairs": repairs}


def assert_as_meant_or_questioned(chosen, rng):
    parts = generated(rng)
    meant = read(written(parts, CLEAN, rng)).meaning
    yearly = sum(MACHINES * part.extended * HOURS / part.mtbf for part in parts)
    assert sum(map(sum, meant["rates"].values())) == pytest.approx(yearly)
    given = read(written(parts, chosen, rng))
    assert given.meaning == meant or given.questions, given.files["parts"]
    assert settled(given, meant, steps=4), given.files["parts"]


@pytest.mark.parametrize(("aspect", "layout"), ALONE)
def test_alone(aspect, layout):
    assert_as_meant_or_questioned(CLEAN | {aspect: layout}, random.Random(layout))


@pytest.mark.parametrize("seed", range(30))
def test_combined(seed):
    rng = random.Random(seed)
    chosen = {aspect: rng.choice(list(own)) for aspect, own in ASPECTS.items()}
    if (chosen["rate"], chosen["quantity"]) == ("a machine's rates", "extended quantities"):
        chosen["quantity"] = "quantities"  # no rate then rests on them, so they are not questioned
    assert_as_meant_or_questioned(chosen, rng)
