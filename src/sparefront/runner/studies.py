"""The studies that a Snakemake configuration lists, made ready for their jobs."""

import atexit
import re
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from sparefront.errors import InputError
from sparefront.runner.prepare import opening_lines, prepared, refuse_study_in_results, request_for
from sparefront.steps.job import news_line
from sparefront.tables.loading import load_study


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
        name = entry.name or entry.path.resolve().name.removesuffix(".xlsx")
        if name in entries:
            raise InputError(f"config, study {number}: an earlier study is also called '{name}'. Give it a name.")
        if re.search(r"[{}<>/\\]|^\.*$", name):
            raise InputError(f"config, study {number}: Snakemake cannot use '{name}' as a folder. Give it a name.")
        entries[name] = entry
    return entries


def prepare_studies(entries: dict[str, Entry], folders: dict[str, Path], cores: int | None, cluster: bool) -> None:
    """Checks them all before it touches any folder, then holds the folders until this process ends."""
    checked = {}
    for name, entry in entries.items():
        refuse_study_in_results(entry.path, folders[name])
        study = load_study(entry.path, entry.set)
        checked[name] = study, request_for(study, cores, cluster, label=name)
    held = ExitStack()
    atexit.register(held.close)
    for name, (study, request) in checked.items():
        held.enter_context(prepared(study, request, folders[name]))
        for line in opening_lines(study, request, folders[name]):
            print(news_line(request, line), file=sys.stderr)
