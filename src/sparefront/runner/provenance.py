"""Hashes of the inputs and the code. They, and never a file's date, decide what has to be worked out again."""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path

import sparefront
from sparefront.model.study import Study
from sparefront.tables.store import FORMAT

_PACKAGES = ("sparefront", "jax", "jaxlib", "numpy", "scipy", "polars", "moocore", "matplotlib", "seaborn")


def provenance(study: Study) -> dict[str, object]:
    versions = {package: version(package) for package in _PACKAGES}
    settings = study.settings.model_dump(mode="json")
    tables = {name: table.sort(table.columns).write_ndjson() for name, table in study.tables.items()}
    return {
        "format": FORMAT,
        "versions": versions,
        "code_hash": hash_of(versions, _source_hashes()),
        "inputs_hash": hash_of(tables, settings),
        "settings": settings,
    }


def narrow_keys(study: Study, code: str) -> dict[str, str]:
    """The costly steps' keys. None has the number of runs in it, since run k is the same however many there are."""
    settings = study.settings
    shared = study.digest(code, settings.scenarios)
    return {
        "scenarios": shared,
        "exhaustive": shared,
        "paper": hash_of(shared, settings.paper.model_dump(exclude={"runs"})),
        "families": hash_of(shared, settings.families.model_dump()),
    }


def hash_of(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:32]


def _source_hashes() -> dict[str, str]:
    package = Path(sparefront.__file__).parent
    names = (path.relative_to(package) for path in package.rglob("*") if path.is_file())
    return {
        name.as_posix(): hashlib.sha256((package / name).read_bytes()).hexdigest()
        for name in names
        if name.parts[0] not in ("examples", "workflow", "environment.yml")
        and not any(part.startswith(".") or part == "__pycache__" for part in name.parts)
    }
