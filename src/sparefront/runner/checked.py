"""A study on its way to a run: where it came from, and whether the jobs will see just what the caller holds."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from weakref import WeakKeyDictionary

import polars as pl

from sparefront.errors import InputError
from sparefront.model.build import build_study
from sparefront.model.paths import Paths
from sparefront.model.schema import Tables
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.tables.findings import listed
from sparefront.tables.loading import examine_study
from sparefront.tables.reading.settings import Overrides

_NOTES = pl.Schema({"kind": pl.String(), "text": pl.String()})


@dataclass(frozen=True)
class _Origin:
    path: Path
    overrides: Overrides
    tables: Tables
    settings: Settings
    notes: pl.DataFrame


# By a field of the study, so that a copy made with `dataclasses.replace` is known too.
_origins: WeakKeyDictionary[Paths, _Origin] = WeakKeyDictionary()


def load(path: str | Path, overrides: Overrides = (), warn: bool = True) -> Study:
    study, findings = examine_study(path, overrides)
    if warn:
        findings.log_warnings()
    notes = pl.DataFrame(findings.rows(), _NOTES, orient="row")
    _origins[study.paths] = _Origin(Path(path).absolute(), overrides, study.tables, study.settings, notes)
    return study


def loaded(study: Study | str | Path, overrides: Overrides) -> Study:
    if not isinstance(study, Study):
        return load(study, overrides)
    if overrides:
        raise InputError("A study that is already loaded has its settings: give the overrides to load_study.")
    return study


def notes_of(study: Study) -> pl.DataFrame:
    """The warnings and assumptions from reading its files, for the page."""
    return _origins[study.paths].notes if study.paths in _origins else _NOTES.to_frame()


def before_date(study: Study | str | Path, start: date | str, overrides: Overrides) -> Study:
    """The study of a backtest. One that is already loaded is read again, since its rates rest on the whole history."""
    if isinstance(study, Study):
        origin = _origins.get(loaded(study, overrides).paths)
        again = origin and load(origin.path, origin.overrides, warn=False)
        if not origin or not again or again.settings != study.settings or _differences(study, again):
            raise InputError("A backtest reads the study's files, and this study differs from them. Give its path.")
        study, overrides = origin.path, origin.overrides
    if isinstance(overrides, Mapping):
        return load(study, {**overrides, "history.backtest_from": start})
    return load(study, [*([overrides] if isinstance(overrides, str) else overrides), f"history.backtest_from={start}"])


def as_jobs_see_it(study: Study) -> Study:
    """Jobs build the study from its tables and settings. Any other field that the caller has changed is refused."""
    if not study.tables:
        raise InputError("This study is a part of another and has no tables, so it cannot be run.")
    built = build_study(study.tables, study.settings)
    changed = _differences(study, built)
    if changed and (origin := _origins.get(study.paths)):  # it may be the tables or the settings that were replaced
        changed &= _differences(study, build_study(origin.tables, origin.settings))
    if changed:
        raise InputError(
            f"The study's {listed(sorted(changed))} was changed, but a run uses only its tables and settings. "
            "Make the change in the study's files, or through the overrides of load_study."
        )
    if origin := _origins.get(study.paths):
        _origins[built.paths] = origin
    return built


def _differences(one: Study, other: Study) -> set[str]:
    if one.digest(one.fleet_size) == other.digest(other.fleet_size):
        return set()
    names = {field.name for field in fields(one)} - {"tables", "settings"}
    return {name for name in names if one.digest(getattr(one, name)) != one.digest(getattr(other, name))}
