"""Which of a table's columns to read, where headers compete, are missing or only look like known ones."""

from collections import defaultdict
from dataclasses import replace

from sparefront.model.columns import Column
from sparefront.tables.findings import Findings, is_misspelling, listed, nearest, quoted
from sparefront.tables.reading import measures, vocabulary
from sparefront.tables.reading.grid import Grid
from sparefront.tables.reading.headers import Claim, Headers, Heading, is_same_header
from sparefront.tables.reading.measures import words
from sparefront.tables.reading.shapes import is_line_numbers, is_price_basis

RATES = {"failures_per_year", "mtbf_hours"}
_UNIT_CHOICES = {
    "a year": {
        "failures a year in the whole fleet": "per year",
        "failures a year of one machine": "per machine per year",
        "failures per million hours": "FPMH",
    },
    "hours a year": {"hours a year": "per year", "hours a month": "per month"},
    "fraction": {"percentages": "%"},
}
_TIME_CHOICES = {"hours": "hours", "days": "days", "weeks": "weeks"}


def choose_columns(
    grid: Grid, headings: dict[int, Heading], headers: Headers, findings: Findings
) -> tuple[dict[int, Heading], dict[str, dict[int, Heading]]]:
    """The columns to read, by position; and for each other column the headers to try, best first."""
    claims: dict[str, dict[int, Heading]] = defaultdict(dict)
    for position, heading in sorted(headings.items(), key=lambda item: (item[1].claim, item[1].rank)):
        if not _is_price_unit(grid, position, heading):
            claims[heading.column.name][position] = heading
    chosen, tentative = {}, {}
    for name, rivals in claims.items():
        sure = {position: heading for position, heading in rivals.items() if not heading.is_tentative}
        # Beside a Maximum, "On hand" is not the target.
        if name == "target" and len(sure) < len(rivals) and all(h.claim == Claim.LOOSE for h in sure.values()):
            rivals, sure = {position: rivals[position] for position in rivals if position not in sure}, {}
        if sure or headers.columns[name].required:
            position = _best(grid, sure or dict([next(iter(rivals.items()))]), headers, findings)
            chosen[position] = rivals[position]
        else:
            tentative[name] = rivals
    return dict(sorted(chosen.items())), tentative


def _is_price_unit(grid: Grid, position: int, heading: Heading) -> bool:
    """SAP's "Price unit" is the number of units that the price is for."""
    if heading.column.name != "unit_price" or heading.claim <= Claim.RESTATED:
        return False
    cells = grid.distinct(position) if vocabulary.PRICE_BASIS.fits(heading.text) else []
    has_no_digit = bool(cells) and not any(letter.isdigit() for cell in cells for letter in cell)
    return has_no_digit or is_price_basis(cells)


def _best(grid: Grid, rivals: dict[int, Heading], headers: Headers, findings: Findings) -> int:
    if len(rivals) > 1:
        rivals = {own: heading for own, heading in rivals.items() if grid.distinct(own, 1)} or rivals
    position, best = next(iter(rivals.items()))
    # "part" beside "NSN" is plain enough. "unit_price" beside "Price" leaves two answers.
    level = max(best.claim, Claim.USUAL) if best.column.is_number and best.claim > Claim.RESTATED else best.claim
    equals = [own for own, heading in rivals.items() if heading.claim <= level]
    if len(equals) > 1 and best.column.name == "part":
        equals = [own for own in equals if not is_line_numbers(grid.texts(own))] or equals
        position, best = equals[0], rivals[equals[0]]

    def is_copy(own: int) -> bool:
        same_unit = (rivals[own].factor, rivals[own].rate) == (best.factor, best.rate)
        return same_unit and grid.body[str(own)].equals(grid.body[str(position)])

    if best.column.kind != "text" and not all(map(is_copy, equals[1:])):
        texts = [rivals[own].text for own in equals]
        can_name = not any(is_same_header(texts[0], text) for text in texts[1:])
        findings.faults.append(
            f"{grid.place}: the headers {listed(texts)} could each be the column {best.column.name}. Delete all but one"
            + (f", or choose as in {headers.setting(best.column.name, texts[0])}." if can_name else ".")
        )
    return position


def unit_fault(grid: Grid, position: int, heading: Heading, headers: Headers) -> str | None:
    """Why the column cannot be read for want of a unit, and the mend."""
    column, text = heading.column, heading.text
    if heading.factor is None:
        under = f", with {quoted(grid.units[position])} under it," if position in grid.units else ""
        if heading.claim == Claim.NAMED and column.kind == "a year" and "mtbf" in words(text):
            return (
                f"the header {quoted(text)} is a time, not a rate. Use {headers.setting('mtbf_hours', text)} instead."
            )
        is_convertible = not measures.NO_FIXED_TIME.search(" ".join(words(f"{text} {under}")))
        mends = _unit_mends(heading, headers) if is_convertible and column.kind in ("days", "hours", "a year") else ""
        if column.kind in ("count", "money") and not under:
            what = "a plain number" if column.kind == "count" else "the money for one unit"
            mends = headers.setting(column.name, text)
            return f"the header {quoted(text)} has a unit that is not known. If each cell is {what}, use {mends}."
        return (
            f"the header {quoted(text)}{under} has no unit that is known for {column.name}. Convert the column to one "
            f"of these, and give that in brackets: {measures.EXAMPLES[column.kind]}."
            + f" If it is in one of them already, use: {mends}."
            * bool(mends)
        )
    formats = grid.beside(grid.sheet.formats, position)
    has_units = position in grid.unit_columns or (formats is not None and formats.is_not_null().any())
    if (
        heading.needs_unit
        and not has_units
        and not grid.column(position).str.contains(r"\d *[\p{L}%/]{1,2}(\D|$)").any()
    ):
        return (
            f"the header {quoted(text)} does not say its unit. Add that in brackets ({measures.EXAMPLES[column.kind]}),"
            f" or use: {_unit_mends(heading, headers)}."
        )
    return None


def _unit_mends(heading: Heading, headers: Headers) -> str:
    """For each likely unit, the setting that states it."""
    name, choices = heading.column.name, _UNIT_CHOICES.get(heading.column.kind, _TIME_CHOICES)
    mends = [f"for {what}, {headers.setting(name, f'{heading.text} ({unit})')}" for what, unit in choices.items()]
    mends[0] += " in place of the one that names it" * (heading.claim == Claim.NAMED)
    return "; ".join(mends)


def account_for_headers(
    grid: Grid, unused: dict[int, str], found: set[str], headers: Headers, findings: Findings
) -> None:
    """Faults for the columns that are missing, and doubts about unknown headers that are nearly theirs."""
    misspelt = {_suspect(grid, position, found, headers, findings) for position in unused}
    typed = [text for text in grid.header if text]
    for name, column in headers.columns.items():
        named = headers.named.get(name)
        if named and name not in found and not any(is_same_header(named, text) for text in typed):
            is_rate = name == "mtbf_hours" and any(is_same_header(named.rpartition("(")[0], text) for text in typed)
            if not is_rate:
                findings.faults.append(
                    f"{grid.place}: the setting columns.{headers.table}.{name} names {quoted(named)}, which is not "
                    f"among the headers. {nearest(named, typed)}"
                )
        elif column.required and name not in found and name not in misspelt:
            mend = likely_column(grid, unused, name, headers) or f"Add it, or use {headers.setting(name, 'HEADER')}."
            findings.faults.append(f'{grid.place}: there is no column "{name}" among {listed(typed, 20)}. {mend}')


def likely_positions(grid: Grid, unused: dict[int, str], column: Column) -> list[int]:
    """The unused columns whose cells could be this one's, the likeliest first."""

    def fits(position: int) -> bool:
        cells = grid.column(position).drop_nulls()
        numeric = cells.str.contains(r"^\W{0,2}\d[\d\s.,]*\D{0,12}$").sum()
        if column.is_number:
            return 2 * numeric > len(cells) and not is_line_numbers(grid.texts(position))
        return len(cells) > 0

    def likeness(position: int) -> tuple[bool, ...]:
        text, cells = unused[position], grid.column(position)
        if not column.is_number:
            is_class = 2 * cells.n_unique() <= len(cells) or cells.str.contains(r"^\W*\w?$").all()
            return is_class, is_line_numbers(grid.texts(position)), bool(cells.str.contains(r"\S \S").any())
        is_timed = vocabulary.TIME.fits(text) or any(word in measures.HOURS for word in words(text))
        is_other = vocabulary.OTHER_SUBJECT.fits(text) or vocabulary.STORES.fits(text)
        is_money = vocabulary.MONEY.fits(text) or bool(measures.currency(words(text)))
        if column.kind == "a year":
            is_rate = vocabulary.RATE.fits(text) or vocabulary.FAILURES.fits(text)
            return not is_rate, is_money, is_other, not is_timed, vocabulary.FOR_A_MACHINE.fits(text)
        return is_timed != (column.kind in ("days", "hours")), is_money != (column.kind == "money"), is_other

    return sorted(filter(fits, unused), key=likeness)


def likely_column(grid: Grid, unused: dict[int, str], name: str, headers: Headers) -> str:
    """A sentence that names the likeliest header of a missing column and how to read it; empty if none could be."""
    texts = [unused[position] for position in likely_positions(grid, unused, headers.columns[name])] if unused else []
    if not texts:
        return ""
    column = headers.columns[name]
    others = f" Otherwise it may be {listed(texts[1:], 3)}." if texts[1:] else ""
    unit = ""
    if column.kind in ("days", "hours") and (named := Headers(headers.table, {name: texts[0]}).heading(texts[0])):
        if named.factor is None:
            mends = _unit_mends(replace(named, claim=Claim.GUESSED), headers)
            return f"If it is {quoted(texts[0])}, use: {mends}.{others}"
        unit = f", in {' '.join(named.unit) or column.kind}"
    return f"If it is {quoted(texts[0])}{unit}, use {headers.setting(column.name, texts[0])}.{others}"


def rate_mends(header: str, headers: Headers) -> str:
    """The settings that read a header as a failure rate, each with what it takes the figures for."""
    named = Headers("parts", {"failures_per_year": header}).heading(header)
    as_mtbf = f"for the hours between failures, {headers.setting('mtbf_hours', header)}"
    if named is None or "mtbf" in words(header):
        return as_mtbf
    if named.factor and named.rate and named.rate.is_stated:
        as_rate = f"for {named.rate.basis}, {headers.setting('failures_per_year', header)}"
    else:
        as_rate = _unit_mends(replace(named, claim=Claim.GUESSED), headers)
    return as_rate if vocabulary.RATE.fits(header) else f"{as_rate}; {as_mtbf}"


def _has_siblings(grid: Grid, said: list[str]) -> bool:
    return sum(words(text or "")[:-1] == said[:-1] for text in grid.header) > 1


def _suspect(grid: Grid, position: int, found: set[str], headers: Headers, findings: Findings) -> str | None:
    """Refuses an unknown header that is nearly that of a missing column, and returns the column's name."""
    text = grid.header[position] or ""
    all_words, has_numbers = words(text), bool(grid.column(position).head(200).str.contains(r"^\W?\d").any())
    if all_words[-1:] and all_words[-1].isdigit() and _has_siblings(grid, all_words):  # Level 1, Level 2
        return None
    missing = {
        letters: name
        for letters, name in (headers.names(True) | headers.names(False)).items()
        if name.claim != Claim.GUESSED
        and name.column.name not in found | {"name", "price_per"}
        and (has_numbers or not name.column.lenient or name.column.kind == "flag")
    }
    if (heading := headers.heading(text)) and heading.is_tentative:  # it is known, and was passed over
        missing = {letters: name for letters, name in missing.items() if name.column.required}
    alike = None
    for letters, (column, claim, *_) in sorted(missing.items(), key=lambda item: item[1].column.lenient):
        stems = [
            "".join(all_words[:length])
            for length in range(1, len(all_words) + 1)
            if length == len(all_words) or (column.is_number and measures.factor(column.kind, all_words[length:]))
        ]
        is_loose = claim == Claim.LOOSE and len(letters) < 6
        if is_loose or not any(is_misspelling(stem, letters) for stem in stems):
            continue
        if column.lenient:
            alike = column
            break
        findings.faults.append(
            f'{grid.place}: the header {quoted(text)} looks like a misspelt "{column.name}". If it is, use '
            f"{headers.setting(column.name, text)}"
            + ("." if column.required else f"; if the table has no such column, {headers.setting(column.name, '')}.")
        )
        return column.name
    runs = {"".join(all_words[start : start + length]) for start in range(len(all_words)) for length in (1, 2, 3)}
    named = (name.column for letters, name in missing.items() if letters in runs and name.column.is_number)
    alike = alike or min(named, key=lambda column: column.lenient, default=None)
    is_judged = alike and alike.name == "quantity"  # by its cells, in `layouts`
    if alike and not is_judged and (has_numbers or not grid.distinct(position, 1) or alike.kind == "flag"):
        grid.doubts[position] = (
            f"{grid.place}: the column {quoted(text)} is ignored. If it is {alike.name}, "
            f"use {headers.setting(alike.name, text)}."
        )
    return None
