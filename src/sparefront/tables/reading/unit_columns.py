"""Columns that hold another column's unit: "6" under Lead Time, and "weeks" beside it."""

from sparefront.tables.findings import Findings, listed, quoted
from sparefront.tables.reading import measures, vocabulary
from sparefront.tables.reading.grid import Grid
from sparefront.tables.reading.headers import Claim, Heading
from sparefront.tables.reading.rate_units import rate_unit

_TIMED = ("days", "hours", "a year", "hours a year", "money a day")
_GENERAL_WORDS = {"of", "time", "zeiteinheit", "de", "temps", "in", "type", "code"}


def find_unit_columns(grid: Grid, headings: dict[int, Heading]) -> list[int]:
    """The positions of columns whose cells are mostly units of time or of use."""
    found = []
    for position, text in enumerate(grid.header):
        is_hinted = vocabulary.UNIT.fits(text)
        if position in headings and (not is_hinted or headings[position].claim <= Claim.RESTATED):
            continue
        cells = grid.distinct(position, 20)
        # One letter could be a class or a size, and "monthly" how often something is done.
        before = headings.get(position - 1)
        is_wanted = is_hinted or bool(before and before.needs_unit)
        plain = [cell for cell in cells if is_wanted or not cell.lower().endswith("ly")]
        is_after_rate = bool(before and before.column.kind == "a year")
        units = [cell for cell in plain if _is_time_unit(cell) or (is_after_rate and _is_holder(cell))]
        is_spelt = is_hinted or any(len(cell) > 1 for cell in units) or (len(units) == len(cells) > 1)
        if units and is_spelt and 2 * len(units) >= len(cells) + (not is_hinted):
            found.append(position)
        elif is_hinted and cells and position not in headings and grid.numbers(position) is None:
            # "LT unit" says what it holds, so a unit that is not known is a fault and not a day.
            times = [heading for heading in headings.values() if heading.column.kind in ("days", "hours")]
            found += [position] * any(_names(_subject(text), heading) for heading in times)
    return found


def _is_holder(cell: str) -> bool:
    """A cell such as "per machine" says whose rate it is, and leaves the time to the header."""
    rate = rate_unit(measures.words(cell))
    return bool(rate and rate.holder != "fleet" and not rate.odd_holder and not rate.other_words and len(cell) > 6)


def _subject(header: str | None) -> list[str]:
    return [
        word for word in measures.words(header or "") if not vocabulary.UNIT.fits(word) and word not in _GENERAL_WORDS
    ]


def _is_time_unit(cell: str) -> bool:
    said = measures.words(cell)
    if not said or len(said) > 6 or (said[0].isdigit() and said[1:2] != ["per"]):
        return False
    if measures.NO_FIXED_TIME.search(" ".join(said)):
        return not measures.NO_FIXED_TIME.sub("", " ".join(w for w in said if w not in measures.HOURS)).strip()
    rate = rate_unit(said)
    return measures.phrase(said) in measures.HOURS or bool(rate and rate.is_stated and not rate.other_words)


def attach_units(grid: Grid, positions: list[int], headings: dict[int, Heading], findings: Findings) -> None:
    """Gives each unit column to the column that it names, or follows, or that alone could need it."""
    timed = {position: heading for position, heading in headings.items() if heading.column.kind in _TIMED}
    for position in positions if timed else ():
        text = grid.header[position] or ""
        subject = _subject(text)
        named = [own for own, heading in timed.items() if _names(subject, heading)]
        follows_other = position > 0 and position - 1 not in headings and grid.numbers(position - 1) is not None
        is_other = vocabulary.OTHER_SUBJECT.fits(" ".join(subject))
        before = grid.header[position - 1] if follows_other else None
        if len(named) == 1:
            owners, follows_other, is_other = named, False, False
        elif (follows_other and (subject or _could_be_time(before))) or (is_other and position - 1 not in timed):
            continue
        elif position - 1 in timed:
            owners = [position - 1]
        else:
            owners = [own for own, heading in timed.items() if not _has_unit(heading)]
        owners = [own for own in owners if own not in grid.unit_columns]
        if len(owners) == 1 and (named or not subject or owners == [position - 1]) and not (follows_other or is_other):
            grid.unit_columns[owners[0]] = position
        elif owners:
            mends = [f"of {quoted(timed[n].text)}, head it {quoted(f'{timed[n].text} unit')}" for n in owners]
            findings.warnings.append(
                f"{grid.place}: the column {quoted(text)} is ignored, but holds units: "
                f"{listed(grid.distinct(position), 3)}. If they are those {'; if '.join(mends)}."
            )


def _could_be_time(header: str | None) -> bool:
    return not vocabulary.OTHER_SUBJECT.fits(header) or vocabulary.TIME.fits(header) or vocabulary.DURATION.fits(header)


def _names(subject: list[str], heading: Heading) -> bool:
    """Whether "Lead unit" or "LT UoM" is about "Lead Time"."""
    own = [*measures.words(heading.text), *heading.column.name.split("_")[:1]]
    initials = "".join(word[0] for word in own[:-1])
    is_lead = heading.column.name == "lead_days"
    return bool(subject) and all(
        word in own or (len(word) > 1 and word in initials) or (is_lead and word in ("lt", "plt")) for word in subject
    )


def _has_unit(heading: Heading) -> bool:
    is_rate = heading.rate is not None and heading.rate.is_stated
    return is_rate or any(word in measures.HOURS for word in measures.words(heading.text))
