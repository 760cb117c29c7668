"""Two small studies as columns, ways to lay them out differently, and a reader that follows the advice it is given."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import yaml

from helpers.input_files import joined, write
from sparefront.errors import InputError
from sparefront.tables.loading import examine_study

FLEET = "equipment,site,count,hours_per_year\nEQUIPMENT,BASE,10,4000\n"
FLAT = {
    "part": ["QX-1", "QX-2", "QX-3", "QX-4", "QX-5"],
    "name": ["Valve", "Relay", "Gearbox", "Belt", "Sensor"],
    "failures_per_year": [4, 12, 0.5, 20, 2],
    "unit_price": [820, 35, 9100, 18, 260],
    "lead_days": [42, 14, 112, 7, 28],
}
# A winch holds a brake, which holds a pad, and a drum. A cooler holds a fan and a probe.
TREE = {
    "part": ["KA-10", "KA-11", "KA-15", "KA-12", "KB-20", "KB-21", "KB-22"],
    "name": ["Winch", "Brake", "Pad", "Drum", "Cooler", "Fan", "Probe"],
    "parent": ["", "KA-10", "KA-11", "KA-10", "", "KB-20", "KB-20"],
    "quantity": [2, 3, 2, 1, 4, 2, 5],
    "mtbf_hours": [40000, 20000, 160000, 50000, 80000, 10000, 25000],
    "unit_price": [5200, 310, 40, 880, 2600, 140, 65],
    "lead_days": [90, 30, 7, 45, 60, 21, 14],
}
DEPTHS = [1, 2, 3, 2, 1, 2, 2]
OUTLINE = ["1", "1.1", "1.1.1", "1.2", "2", "2.1", "2.2"]


def replaced(columns, name, new):
    """The columns with those of `new` in the place of one of them."""
    return {header: cells for own in columns for header, cells in (new if own == name else {own: columns[own]}).items()}


def as_csv(columns):
    return joined([list(columns), *zip(*columns.values(), strict=True)])


def flat(name=None, new=(), **files):
    """The files of FLAT, with other columns in the place of one, or after all."""
    columns = replaced(FLAT, name, dict(new)) if name else FLAT | dict(new)
    return {"parts": as_csv(columns), "fleet": FLEET} | files


def tree(name=None, new=(), **files):
    """The files of TREE, likewise."""
    columns = replaced(TREE, name, dict(new)) if name else TREE | dict(new)
    repairs = "part,echelon,days\n" + "".join(f"{part},1,4\n" for part in TREE["part"])
    return {"parts": as_csv(columns), "fleet": FLEET, "repairs": repairs} | files


def meaning(study):
    """All that the figures rest on. Names are left out, and a rate is the same in whatever unit it came."""
    paths = study.paths

    def ids(path):
        return (*(ids(paths.parent[path]) if paths.parent[path] >= 0 else ()), study.parts[paths.part[path]])

    tables = study.tables | {"parts": study.tables["parts"].drop("name", "failures_per_year", "mtbf_hours")}
    rates = {ids(path): [float(f"{rate:.9g}") for rate in at_bases] for path, at_bases in enumerate(study.rate)}
    return {name: table.rows() for name, table in tables.items()} | {"rates": rates}


@dataclass(frozen=True)
class Reading:
    files: dict
    meaning: dict | None  # None if the study is refused
    questions: list[str]  # the faults, or else the warnings
    notes: list[str]

    def naming(self, word):
        return [question for question in self.questions if word in question]

    def following(self, advice):
        """After one piece of advice is pasted into study.yaml."""
        return read(self.files | {"study.yaml": f"{self.files.get('study.yaml', '')}\n{advice}"})


def read(files):
    with tempfile.TemporaryDirectory() as folder:
        try:
            study, findings = examine_study(write(Path(folder), files))
        except InputError as error:
            lines = str(error).split("\n  ")
            return Reading(files, None, lines[1:] or lines, [])
    return Reading(files, meaning(study), findings.warnings, findings.notes)


def advice_in(message):
    """Each setting that a message offers, as the line of YAML that it shows."""
    found = re.findall(r'the setting (columns: \{\w+: \{\w+: "(?:[^"\\]|\\.)*"\}\}|\w+: \w+)', message)
    assert all(isinstance(yaml.safe_load(line), dict) for line in found)
    return found


def settled(reading, meant, steps=1):
    """The reading that is as meant and has no question left, after at most that many pieces of its own advice."""
    if reading.meaning == meant and not reading.questions:
        return reading
    offers = dict.fromkeys(advice_in(" ".join(reading.questions))) if steps else ()
    offers = [offer for offer in offers if offer not in reading.files.get("study.yaml", "")]
    return next(filter(None, (settled(reading.following(offer), meant, steps - 1) for offer in offers)), None)
