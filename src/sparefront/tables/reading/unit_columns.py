"""Columns that hold another column's unit: "6" under Lead Time, and "weeks" beside it."""

from sparefront.tables.findings import Findings, listed, quoted
from sparefront.tables.reading import measures, vocabulary
from sparefront.tables.reading.grid import Grid
from sparefront.tables.reading.headers import Claim, Heading
from sparefront.tables.reading.rate_units import rate_unit

_TIMED = ("days", "hours", "a year", "hours a year", "money a day")
_GENERAL_WORDS = {"of", "time", "zeiteinheit", "de", "temps", "in"}


def find_unit_columns(grid: Grid, headings: dict[int, Heading]) -> list[int]:
    """The positions of columns whose cells are mostly units of time or of use."""
    found = []
    for position, text in enumerate(grid.header):
        is_hinted = vocabulary.UNIT.fits(text)
        if position in headings and (not is_hinted or headings[position].claim <= Claim.RESTATED):
            continue
        cells = grid.distinct(position, 20)
        # One letter could be a class or a size, and "monthly" how often something is done.
        plain = [cell for cell in cells if is_hinted or not cell.lower().endswith("ly")]
        units = [cell for cell in plain if _is_time_unit(cell)]
        is_spelt = is_hinted or any(len(cell) > 1 for cell in units) or (len(units) == len(cells) > 1)
        if units and is_spelt and 2 * len(units) >= len(cells) + (not is_hinted):
            found.append(position)
    return found


def _is_time_unit(cell: str) -> bool:
    said = measures.words(cell)
    if not said or len(said) > 6 or (said[0].isdigit() and said[1:2] != ["per"]):
        return False
    if measures.NO_FIXED_TIME.search(" ".join(said)):
        return not measures.NO_FIXED_TIME.sub("", " ".join(w for w in said if w not in measures.HOURS)).strip()
    rate = rate_unit(said)
    return (len(said) == 1 and said[0] in measures.HOURS) or bool(rate and rate.is_stated and not rate.other_words)


def attach_units(grid: Grid, positions: list[int], headings: dict[int, Heading], findings: Findings) -> None:
    """Gives each unit column to the column that it names, or follows, or that alone could need it."""
    timed = {position: heading for position, heading in headings.items() if heading.column.kind in _TIMED}
    for position in positions if timed else ():
        text = grid.header[position] or ""
        subject = [w for w in measures.words(text) if not vocabulary.UNIT.fits(w) and w not in _GENERAL_WORDS]
        named = [own for own, heading in timed.items() if _names(subject, heading)]
        follows_other = position > 0 and position - 1 not in headings and grid.numbers(position - 1) is not None
        if len(named) == 1:
            owners = named
        elif follows_other or vocabulary.OTHER_SUBJECT.fits(" ".join(subject)):
            continue
        elif position - 1 in timed:
            owners = [position - 1]
        else:
            owners = [own for own, heading in timed.items() if not _has_unit(heading)]
        owners = [own for own in owners if own not in grid.unit_columns]
        if len(owners) == 1 and (named or not subject or owners == [position - 1]):
            grid.unit_columns[owners[0]] = position
        elif owners:
            findings.warnings.append(
                f"{grid.place}: the column {quoted(text)} is ignored, but holds units: "
                f"{listed(grid.distinct(position), 3)}. If they are those of "
                f"{' or '.join(quoted(timed[own].text) for own in owners)}, move it directly after that column."
            )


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
