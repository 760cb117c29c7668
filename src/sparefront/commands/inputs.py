"""`sparefront check` and `sparefront init`."""

import os
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sparefront.commands.glance import figure, heaviest_lines, tree_lines
from sparefront.demand.summary import estimate_lines
from sparefront.errors import InputError
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.runner.devices import simulator_line
from sparefront.search.space import count_plans
from sparefront.tables.examples import DEFAULT_EXAMPLE, example_folder, example_workbook, examples
from sparefront.tables.findings import counted, listed, printable
from sparefront.tables.loading import examine_study, window_line
from sparefront.tables.reading.settings import DEFAULTS, flat_settings, setting_text
from sparefront.tables.reading.sources import study_files

# The other settings are listed only where they are given.
_ALWAYS_SHOWN = (
    "horizon_days warmup_days whole_days capital_charge stock_by min_stock stock_confidence failure_scale "
    "rates_include_children seed scenarios validation_scenarios methods device"
)


def check(study: Path, overrides: Sequence[str]) -> None:
    found, findings = examine_study(study, overrides)
    summary = _summary(found)
    lines = [f"{label + ':':<17}{text}" for label, text in summary.items()]
    lines += [
        *estimate_lines(found),
        window_line(found),
        simulator_line(found),
        "",
        *tree_lines(found),
        "",
        *heaviest_lines(found),
        "",
        "How it was read:",
        *(f"  {note}" for note in findings.notes),
    ]
    lines += [f"  {line}" for line in _settings(found.settings)]
    lines += ["", *(f"Warning: {warning}" for warning in findings.warnings)]
    lines.append(f"No faults, {counted(len(findings.warnings), 'warning')}.")
    _print("\n".join(lines))


def init(folder: Path, example: str | None, format: str) -> None:
    name = example or DEFAULT_EXAMPLE
    source = example_folder(name)
    study = folder if format == "csv" or folder.suffix.lower() == ".xlsx" else folder / "study.xlsx"
    if format == "xlsx":
        files = {study: example_workbook(source)}
    else:
        files = {folder / file.name: file.read_bytes() for file in sorted(source.iterdir()) if file.is_file()}
    try:
        # Tables already there would mix with the example's, even if none is overwritten.
        taken = {file for file in files if os.path.lexists(file)} | set(study_files(folder) if folder.is_dir() else ())
        if taken:
            names = listed(sorted(path.name for path in taken))
            raise InputError(f"{folder} already has {names}, and init overwrites nothing. Choose a new folder.")
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(data)
    except OSError as error:
        raise InputError(f"{printable(str(folder))} cannot be written: {error.strerror}.") from None
    typed = printable(_shell_word(str(study)))
    others = ", ".join(other for other in examples() if other != name)
    print(
        f"Wrote the synthetic example {name}: {', '.join(printable(path.name) for path in files)}. Next:\n"
        f"  sparefront check {typed}\n  sparefront run {typed}\nOther examples: {others}.",
        file=sys.stderr,
    )


def _shell_word(text: str) -> str:
    """Quoted for the platform's shell. On Windows double quotes suit both cmd and PowerShell, and no path has one."""
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'


def _summary(study: Study) -> dict[str, str]:
    network, tables = study.network, study.tables
    yearly = np.bincount(study.paths.part, study.rate.sum(axis=1))
    most = [part for part in np.argsort(-yearly, kind="stable")[:3] if yearly[part]]
    machines = f"; {study.fleet_size:,.12g} in the fleet" if study.fleet_size else ""
    depots = len(study.sites) - len(network.bases)
    space = count_plans(study)
    size = f"{10**space.plans:,.0f}" if space.plans < 9 else f"10^{space.plans:.1f}"
    return {
        "Parts": f"{len(study.spares):,}, down to {counted(study.depth.max(), 'level')} below the equipment",
        "Equipment": f"{listed((study.parts[part] for part in study.equipment), 20)}{machines}",
        "Sites": f"{len(study.sites):,}: {counted(len(network.bases), 'base')} and {counted(depots, 'depot')}, "
        f"with {counted(len(network.lane_site), 'lane')}",
        "Rows": ", ".join(f"{name} {len(table):,}" for name, table in tables.items() if len(table)),
        "Failures a year": f"{figure(yearly.sum())}; most of "
        + ", ".join(f"{listed([study.parts[part]])} ({figure(yearly[part])})" for part in most),
        "Families": f"{len(study.families):,}; the largest has {counted(max(map(len, study.families)), 'part')}",
        "Search space": f"{'' if space.exact else 'at most '}{size} plans",
    }


def _settings(settings: Settings) -> list[str]:
    given: list[str] = []
    defaults: list[str] = []
    for key, value, _ in flat_settings(settings):
        section = key.partition(".")[0]
        is_in_use = section in settings.methods or (section == key and key in _ALWAYS_SHOWN.split())
        if key != "columns" and (is_in_use or value != DEFAULTS[key]):
            (defaults if value == DEFAULTS[key] else given).append(f"{key} {setting_text(value)}")
    return [f"{title}: {', '.join(part)}." for title, part in (("Settings", given), ("Defaults", defaults)) if part]


def _print(text: str) -> None:
    """An id that the terminal's encoding lacks is shown by its code."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
