"""The studies that a Snakemake configuration lists."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from sparefront.errors import InputError
from sparefront.runner.checked import load
from sparefront.runner.devices import device_line, simulator_line
from sparefront.runner.keys import request_for
from sparefront.runner.request import Request
from sparefront.steps.outputs import PRIVATE
from sparefront.tables.loading import window_line


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    path: Path
    name: str = ""
    set: dict[str, Any] = {}


def listed_studies(listed: object) -> dict[str, Entry]:
    """By the name of each one's results folder."""
    if not isinstance(listed, list) or not listed:
        raise InputError("config, studies: list at least one study, as config/config.yaml does.")
    entries = {}
    for number, item in enumerate(listed, 1):
        try:
            entry = Entry.model_validate(item if isinstance(item, dict) else {"path": item})
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"config, study {number}, {fault['loc'][0]}: {fault['msg']}.") from None
        name = entry.name or study_name(entry.path)
        if name in entries:
            raise InputError(f"config, study {number}: an earlier study is also called '{name}'. Give it a name.")
        if re.search(r"[{}<>/\\]|^\.*$", name):
            raise InputError(f"config, study {number}: Snakemake cannot use '{name}' as a folder. Give it a name.")
        entries[name] = entry
    return entries


def study_name(path: Path) -> str:
    """That of its folder, or of its file without the ending."""
    path = path.resolve()
    return path.stem if path.is_file() or path.suffix == ".xlsx" else path.name


def requested(entry: Entry, cluster: bool) -> tuple[Request, list[str]]:
    """Reads and checks the study, and writes nothing. Also returns the lines with which its run opens."""
    study = load(entry.path, entry.set)
    request = request_for(study, cluster)[0]
    tables = request.params["tables"] | entry.model_dump(mode="json", include={"path", "set"})
    lines = [window_line(study), device_line(study, request.device), simulator_line(study)]
    return replace(request, params=request.params | {"tables": tables}), lines


def refuse_study_in_results(study: Path, results: Path) -> None:
    if any(study.resolve().is_relative_to(results.resolve() / name) for name in ("tables", PRIVATE)):
        raise InputError(f"{study} lies where the results in {results} would be written. Choose another folder.")
