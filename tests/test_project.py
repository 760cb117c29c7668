"""The files that say what to install agree, and the command line starts light."""

import sys
import tomllib

import yaml
from helpers.running import PROJECT, call
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

METADATA = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_has_the_projects_dependencies():
    python, pip, from_pip = yaml.safe_load((PROJECT / "environment.yml").read_text())["dependencies"]
    assert (python, pip) == (f"python{METADATA['requires-python']}", "pip")
    assert sorted(from_pip["pip"]) == sorted(METADATA["dependencies"])


def test_all_that_make_installs_is_pinned_within_its_range():
    pinned = (line.split("==") for line in (PROJECT / "constraints.txt").read_text().splitlines())
    pins = {canonicalize_name(name): version for name, version in pinned}
    extras = METADATA["optional-dependencies"]
    for wanted in map(Requirement, [*METADATA["dependencies"], *extras["dev"], *extras["slurm"]]):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_help_loads_no_numerical_library():
    imports = call([sys.executable, "-X", "importtime", "-m", "sparefront", "--help"]).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded and not loaded & {"numpy", "polars", "jax", "snakemake", "pydantic"}
