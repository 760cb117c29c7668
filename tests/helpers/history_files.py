"""A small study to hang histories on, and a way to read one without estimating anything from it."""

from dataclasses import replace
from functools import cache

from sparefront.errors import InputError
from sparefront.model.schema import INPUT_TABLES
from sparefront.tables.checks.consistency import check_tables
from sparefront.tables.findings import Findings
from sparefront.tables.formats.text import read_text
from sparefront.tables.history.checking import checked_history
from sparefront.tables.history.reading import read_history
from sparefront.tables.reading.headers import Headers
from sparefront.tables.reading.optional import header_score
from sparefront.tables.reading.parsing import empty_table, parse_table
from sparefront.tables.reading.settings import read_settings

UNRATED = "part,unit_price,lead_days\nA,100,30\nB,250,10\n"
NETWORK = {
    "sites": "site,echelon\nDepot,2\nNorth,1\nSouth,1\n",
    "lanes": "site,supplier,days\nNorth,Depot,1\nSouth,Depot,2\n",
}


def _sheet(name, text, findings):
    return read_text(text.encode(), f"{name}.csv", lambda row: header_score(row, Headers(name, {})), findings)


@cache
def _other_tables():
    findings = Findings()
    tables = {name: empty_table(name, findings) for name in INPUT_TABLES}
    for name, text in (NETWORK | {"parts": UNRATED}).items():
        tables[name] = parse_table(_sheet(name, text, findings), Headers(name, {}), findings)
    check_tables(tables)
    return tables


class Read:
    """A history of the parts A and B. A keyword is a setting under `history`, and `columns` names its headers."""

    def __init__(self, text, columns=(), **settings):
        findings = Findings()
        overrides = {"history": {key.strip("_"): value for key, value in settings.items()}}
        settings = read_settings(None, overrides | {"columns": {"history": dict(columns)}}, findings)
        findings.stop_at_faults()
        history = read_history(_sheet("history", text, findings), settings, ["A", "B"], findings)
        tables = {name: replace(table, findings=findings) for name, table in _other_tables().items()}
        checked = checked_history(history, tables, settings.history)
        findings.stop_at_faults()
        self.tables, self.warnings = checked, "\n".join(findings.warnings)
        self.demands, self.periods = demands_of(checked), periods_of(checked)


def demands_of(tables):
    """(part, day, units), and the site if there is one, sorted."""
    rows = tables["history"].select("part", "date", "units", "site").rows()
    return sorted((part, str(day), units, *filter(None, [site])) for part, day, units, site in rows)


def periods_of(tables):
    return [f"{first} {last}" for first, last in tables["periods"].rows()]


def question(text, columns=(), **settings):
    """The message with which a history is refused."""
    try:
        Read(text, columns, **settings)
    except InputError as error:
        return str(error)
    raise AssertionError("It was read.")


def by_periods(*headers):
    """A has 1, 2, 3 ... units under the headers."""
    return f"part,{','.join(headers)}\nA,{','.join(str(n + 1) for n in range(len(headers)))}\n"


def by_dates(*dates):
    """A has 1, 2, 3 ... units on the dates."""
    return "part,date,units\n" + "".join(f'A,"{day}",{n + 1}\n' for n, day in enumerate(dates))
