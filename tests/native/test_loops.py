"""Loops are compiled once, kept, and compiled again when their code or the kept file changes."""

import os
import sys

import pytest
from helpers.running import call

from sparefront.metric.recursion import add_units
from sparefront.native import loops

pytestmark = pytest.mark.slow

MODULE = """
from typing import Annotated, NamedTuple
from sparefront.native.loops import Loop

class Given(NamedTuple):
    factor: int
    values: Annotated[object, float, 2]

def changed(value, factor):
    return {formula}

def change(s: Given):
    for row in range(len(s.values)):
        s.values[row, 1] = changed(s.values[row, 0], s.factor)

print(Loop(change)(Given(-3, [[1, 0], [2, 0]])).values.tolist()) if "run" in __import__("sys").argv else None
"""


def test_a_loop_s_machine_code_follows_its_source_and_needs_no_numba_once_kept(tmp_path):
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    # For the compiler's process too: Python trusts old bytecode after an edit of the same size in the same second.
    environment["PYTHONDONTWRITEBYTECODE"] = "1"

    def result(formula):
        (tmp_path / "example.py").write_text(MODULE.format(formula=formula))
        command = [sys.executable, "-c", "import sys, example; assert 'numba' not in sys.modules", "run"]
        return call(command, env=environment).stdout.strip()

    assert result("value * factor") == "[[1.0, -3.0], [2.0, -6.0]]"
    (kept,) = tmp_path.rglob("*.kernel")
    whole = kept.read_bytes()
    kept.write_bytes(whole[:-9])
    assert result("value * factor") == "[[1.0, -3.0], [2.0, -6.0]]" and len(kept.read_bytes()) == len(whole)
    assert result("value + factor") == "[[1.0, -2.0], [2.0, -1.0]]"
    (tmp_path / "numba.py").write_text("raise ImportError")
    assert result("value * factor") == "[[1.0, -3.0], [2.0, -6.0]]"


def test_a_constant_is_part_of_the_key(monkeypatch):
    before = loops.Loop(add_units)._key()
    monkeypatch.setitem(add_units.__globals__, "LEAST_FALL", 0.5)
    assert loops.Loop(add_units)._key() != before
