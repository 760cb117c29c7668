"""Tables that format 1 did not have. A file or sheet of such a name may hold something else, and must spoil nothing."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from sparefront.errors import InputError
from sparefront.tables.findings import Findings
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.reading.headers import Headers
from sparefront.tables.reading.parsing import empty_table, parse_table
from sparefront.tables.reading.sources import Source
from sparefront.tables.table import Table

Read = TypeVar("Read")


class NotThatTable(InputError):
    """The headers are not those of the table whose name the file or sheet has."""


def header_score(row: Sequence[str | None], headers: Headers) -> float:
    """Where no header is known, as in a history headed by its periods, a separator that splits the row still wins."""
    return headers.score(row) + 0.5 * (sum(map(bool, row)) > 2)


def read_if_meant(
    source: Source, headers: Headers, read: Callable[[Sheet], Read], findings: Findings, is_needed: bool = False
) -> Read | None:
    """What `read` makes of the source, or of the one among its namesakes that holds the table.

    A source that holds something else gets one warning, or a fault if the table `is_needed` or the settings name its
    headers.
    """
    found, causes = [], []
    for candidate in (source, *source.namesakes):
        before = [(said, len(said)) for said in (findings.faults, findings.warnings, findings.notes)]
        try:
            try:
                sheet = candidate.read(headers.table, lambda row: header_score(row, headers), findings)
            except InputError as error:
                raise NotThatTable(str(error)) from None
            found.append((candidate, read(sheet)))
        except NotThatTable as error:
            causes.append((candidate, str(error)))
            for said, length in before:
                del said[length:]
    if len(found) > 1:
        raise InputError(
            f"{found[0][0].place} and {found[1][0].place} both hold the {headers.table}. Keep one of them."
        )
    if not found and (is_needed or headers.named):
        raise InputError(causes[0][1])
    findings.warnings += [f"{other.place} is not read as the table {headers.table}. {cause}" for other, cause in causes]
    return found[0][1] if found else None


def read_optional_table(source: Source, headers: Headers, findings: Findings) -> Table:
    """Empty if the source's header lacks the table's required columns. With them, faulty cells are faults."""

    def parse(sheet: Sheet) -> Table:
        known = len(findings.faults)
        try:
            table = parse_table(sheet, headers, findings)
        except InputError as error:
            raise NotThatTable(str(error)) from None
        if table is None:
            raise NotThatTable(findings.faults[known])
        return table

    table = read_if_meant(source, headers, parse, findings)
    return empty_table(headers.table, findings) if table is None else table
