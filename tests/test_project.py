"""The files that say what to install agree, and the command line starts light."""

import runpy
import shutil
import sys
import tomllib

import pytest
import yaml
from helpers.places import PROJECT
from helpers.running import call
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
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


def test_make_and_pip_refuse_the_same_pythons(tmp_path, monkeypatch):
    for name in ("make.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(PROJECT / name, tmp_path)
    make = runpy.run_path(str(tmp_path / "make.py"))
    allowed = [(3, minor) for minor in range(30) if f"3.{minor}" in SpecifierSet(METADATA["requires-python"])]
    assert (allowed[0], allowed[-1]) == (make["OLDEST"], make["NEWEST"])
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="needs Python 3.11 to 3.15"):
        patch.setattr(sys, "version_info", (3, 16, 0))
        make["install"]()
    assert not (tmp_path / ".venv").exists()


def test_a_job_that_only_moves_files_loads_no_numerical_library():
    code = "import sys, sparefront.runner.job; print(*sys.modules)"
    assert not set(call([sys.executable, "-c", code]).stdout.split()) & {"numpy", "polars", "pydantic"}


def test_help_loads_no_numerical_library():
    imports = call([sys.executable, "-X", "importtime", "-m", "sparefront", "--help"]).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded and not loaded & {"numpy", "polars", "jax", "snakemake", "pydantic"}
