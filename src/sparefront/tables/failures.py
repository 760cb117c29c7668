"""Failure logs as a table, in both directions."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path

import numpy as np
import polars as pl

from sparefront.errors import InputError
from sparefront.model.build import numbers
from sparefront.model.failures import Failures
from sparefront.model.limits import MOST_PART_REMOVALS
from sparefront.model.schema import FAILURES
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Flags, Ints, Reals, hours
from sparefront.tables.findings import counted, listed, nearest, quoted
from sparefront.tables.formats.sheet import SPACES
from sparefront.tables.reading.cells import PLACEHOLDERS
from sparefront.tables.reading.parsing import read_alone
from sparefront.tables.table import Table

_JOIN = "\x1f"  # between the ids of a path that came as a list; no id has it
_NUMBER = re.compile(r"([0-9]{1,15})([.,]0{1,2})?")


def read_failures(study: Study, source: str | Path | pl.DataFrame) -> Failures:
    """Scenarios come in the order of their labels. Failures after the window change nothing, and are left out."""
    table = read_alone("failures", source, study.settings)
    labels = _scenarios(table)
    table.frame = table.frame.filter(pl.col("day").is_not_null() | pl.col("path").is_not_null())
    bases = [study.sites[base] for base in study.network.bases]
    depots = [site for site in study.sites if site not in bases]
    table.refuse(pl.col("site").is_in(depots), "site", f"is a depot. Equipment fails at the bases: {listed(bases)}.")
    table.refuse_unknown("site", bases, "a base of the study")
    path = _paths(study, table)
    damage = _damage(study, table, path)
    units, no_fault = _lots_and_sound_removals(study, table, path)
    table.findings.stop_at_faults()

    hour, scenario = hours(table["day"].to_numpy()), numbers(table["scenario"], labels)
    cause = f"is after the window, which ends at day {study.end_hour / HOURS_A_DAY:g}, so the failure does not count."
    table.warn(pl.Series(hour >= study.end_hour), "day", cause)
    order = np.argsort(scenario * study.end_hour + hour, kind="stable")
    order = order[hour[order] < study.end_hour]
    base = numbers(table["site"], bases)
    failures = Failures(
        len(labels),
        scenario[order],
        hour[order],
        base[order],
        path[order],
        damage[order],
        units=units[order] if (units[order] > 1).any() else None,
        no_fault=no_fault[order] if no_fault[order].any() else None,
    )
    _refuse_crowded(study, failures, labels, table.place)
    table.findings.log_warnings()
    return failures


def failures_frame(study: Study, failures: Failures) -> pl.DataFrame:
    """Scenarios count from 1. The columns units and no_fault are there only if the failures have them."""
    paths = study.paths
    ids = pl.Series(study.parts).gather(paths.part[paths.steps[paths.steps >= 0]])
    steps = pl.DataFrame({"path": np.nonzero(paths.steps >= 0)[0], "ids": ids})
    lists = steps.group_by("path", maintain_order=True).agg("ids")
    columns = {
        "scenario": failures.scenario.astype(np.int64) + 1,
        "day": failures.hour / HOURS_A_DAY,
        "site": pl.Series(study.sites).gather(study.network.bases[failures.base]),
        "path": lists["ids"].gather(failures.path),
        "damage": pl.Series(failures.damage).cast(pl.List(pl.Float64)) if len(failures) else [],
        "units": failures.units,
        "no_fault": failures.no_fault,
    }
    schema = {name: dtype for name, dtype in FAILURES.items() if columns[name] is not None}
    frame = pl.DataFrame({name: columns[name] for name in schema}, schema=schema)
    frame = frame.with_columns(pl.col("damage").list.head(pl.col("path").list.len() - 1))
    quiet = np.flatnonzero(np.bincount(failures.scenario, minlength=failures.scenarios) == 0)
    if len(quiet):
        frame = pl.concat([frame, pl.DataFrame({"scenario": quiet + 1})], how="diagonal")
    return frame.sort("scenario", maintain_order=True)


def _scenarios(table: Table) -> list[str]:
    if table["scenario"].is_not_null().any():
        table.refuse(pl.col("scenario").is_null(), "scenario", "needs a scenario, since other rows have one.")
    table.frame = table.frame.with_columns(pl.col("scenario").fill_null("1"))
    label, is_failure = pl.col("scenario"), pl.col("path").is_not_null()
    number = {text: _NUMBER.fullmatch(unicodedata.normalize("NFKC", text)) for text in table["scenario"].unique()}
    names = [text for text, match in number.items() if not match]
    is_named = label.is_in(names)
    only_placeholders = all(text.lower() in PLACEHOLDERS for text in names)
    if table.frame.select(((is_named & is_failure).any() & (not only_placeholders)) | is_named.all()).item():
        if len(names) < len(number):
            cause = "is not a number, as other scenarios are. It counts as a scenario of its own in every mean."
            table.warn(is_named, "scenario", cause)
        return table["scenario"].unique(maintain_order=True).to_list()
    # A note below the table would count as a scenario without failures, and lower every mean.
    table.refuse(is_named, "scenario", "is not a number, as the other scenarios are. Delete the row, or number it.")
    plain = {text: str(int(match[1])) for text, match in number.items() if match}  # 1, 01 and 1.0 are the same
    if any(text != digits for text, digits in plain.items()):
        table.frame = table.frame.with_columns(label.replace(plain))
    return sorted(set(plain.values()), key=int)


class _PathFinder:
    def __init__(self, study: Study) -> None:
        self.parts, self.known = study.parts, set(study.parts)
        self.ids: list[tuple[str, ...]] = []
        self.ending: dict[str, list[int]] = defaultdict(list)
        for path, (part, parent) in enumerate(zip(study.paths.part.tolist(), study.paths.parent.tolist(), strict=True)):
            self.ids.append((*(self.ids[parent] if parent >= 0 else ()), study.parts[part]))
            self.ending[study.parts[part]].append(path)
        self.whole = {ids: path for path, ids in enumerate(self.ids)}

    def split(self, text: str) -> tuple[str, ...]:
        """At each >, unless it belongs to an id."""
        if _JOIN in text:
            return tuple(text.split(_JOIN))
        pieces, ids = text.split(">"), []
        while pieces:
            starts = (">".join(pieces[:n]).strip(SPACES) for n in range(1, min(len(pieces), 8) + 1))
            length = max((n for n, start in enumerate(starts, 1) if start in self.known), default=1)
            ids.append(">".join(pieces[:length]).strip(SPACES))
            del pieces[:length]
        return tuple(ids)

    def matches(self, text: str) -> list[int]:
        ids = self.split(text)
        if ids in self.whole:
            return [self.whole[ids]]
        return [path for path in self.ending.get(ids[-1], []) if self.ids[path][-len(ids) :] == ids]

    def cause(self, text: str) -> str:
        ids = self.split(text)
        if unknown := [part for part in ids if part not in self.known]:
            return f"has {quoted(unknown[0])}, which is not a part of the study. {nearest(unknown[0], self.parts)}"
        options = listed((" > ".join(self.ids[path]) for path in self.matches(text) or self.ending[ids[-1]]), 3)
        problem = "is fitted in several places" if self.matches(text) else "does not follow the structure"
        return f"{problem}. Give the whole path: {options}."


def _paths(study: Study, table: Table) -> Ints:
    """-1 where there is a fault."""
    if table["path"].dtype != pl.String:
        table.frame = table.frame.with_columns(pl.col("path").list.join(_JOIN))
    finder = _PathFinder(study)
    matches = {text: finder.matches(text) for text in table["path"].drop_nulls().unique()}
    found = {text: paths[0] for text, paths in matches.items() if len(paths) == 1}
    path = table["path"].replace_strict(found, default=-1, return_dtype=pl.Int64).to_numpy()
    table.refuse(pl.Series(path < 0) & table["path"].is_not_null(), "path", lambda row: finder.cause(row["path"]))
    unmendable = (path >= 0) & (study.paths.depth[path] == 0) & ~study.repairable[study.paths.part[path], 0]
    cause = "is a failure of the equipment itself. Give the equipment a repairs row at echelon 1."
    table.refuse(pl.Series(unmendable), "path", cause)
    return path


def _damage(study: Study, table: Table, path: Ints) -> Reals:
    rows = table.frame.with_columns(depth=pl.Series(study.paths.depth[path])).filter(pl.Series(path >= 0))
    given, depth = pl.col("damage").list, pl.col("depth")
    table.refuse(
        (given.drop_nulls().list.len() != depth) & (given.max() > 0),
        "damage",
        lambda row: f"should have {counted(row['depth'], 'value')}: one for each part below the equipment.",
        rows,
    )
    table.refuse(given.max() >= 1, "damage", "must be below 1. For damage that nothing repairs, give 0.999999.")
    may_fail = (study.repairable & (study.success < 1))[study.spares].any()
    if may_fail and rows.select((depth > 0).any() & given.max().is_null().all()).item():
        table.findings.warnings.append(
            f"{table.place}: no failure has a damage, so each counts as 0, and even a repair whose success is below 1 "
            'succeeds. Give each part of the path a number from 0 to below 1, in the column "damage".'
        )
    steps = range(len(study.paths.layers) - 1)
    columns = [given.get(step, null_on_oob=True).fill_null(0).alias(str(step)) for step in steps]
    return np.ascontiguousarray(table.frame.select(columns).to_numpy())


def _lots_and_sound_removals(study: Study, table: Table, path: Ints) -> tuple[Ints, Flags]:
    """[failure] its units, and whether the part came off sound."""
    units = table["units"].fill_null(1)
    no_fault = table["no_fault"].cast(pl.String).str.to_lowercase().is_in(["true", "1"]).fill_null(False)
    depth = pl.Series(np.where(path >= 0, study.paths.depth[path], -1))
    cause = "is more than 1, but a failure of the equipment itself takes no spares. Leave it blank."
    table.refuse((depth == 0) & (units > 1), "units", cause)
    cause = "is more than 1, but a part that comes off sound is one unit. Give each a row of its own."
    table.refuse(no_fault & (units > 1), "units", cause)
    cause = "is only for a part that is fitted directly to equipment. End the path at that part, or leave this blank."
    table.refuse(no_fault & (depth >= 0) & (depth != 1), "no_fault", cause)
    return units.to_numpy(), no_fault.to_numpy()


def _refuse_crowded(study: Study, failures: Failures, labels: list[str], place: str) -> None:
    for scenario in np.flatnonzero(np.bincount(failures.scenario) > MOST_PART_REMOVALS):
        own = np.bincount(failures.path[failures.scenario == scenario], minlength=len(study.paths)).astype(float)
        removals = np.bincount(study.paths.part, study.paths.with_descendants(own)) * (study.depth > 0)
        if removals.max() > MOST_PART_REMOVALS:
            raise InputError(
                f"{place}: scenario {quoted(labels[scenario])} removes {quoted(study.parts[removals.argmax()])} "
                f"{removals.max():,.0f} times, and the limit is {MOST_PART_REMOVALS:,}. Split it into shorter ones."
            )
