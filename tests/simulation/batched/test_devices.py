"""The kernel on other devices, and what is kept of its compilation."""

import os
import subprocess
import sys
from dataclasses import replace
from textwrap import dedent
from types import SimpleNamespace

import jax
import numpy as np
import pytest
from helpers.generated import random_failures, random_plans, random_study
from helpers.places import TESTS
from helpers.plain_simulator import plain_tallies
from helpers.simulating import case, same

from sparefront.errors import InputError
from sparefront.simulation import device
from sparefront.simulation.batched import blocks, compiled, kernel, layout, tiles
from sparefront.simulation.evaluator import Evaluator

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("longest", "lots"), [(3, False), (50_000, False), (3, True)])
def test_the_kernel_lowers_for_cuda(longest, lots):
    study, sizes = random_study(1, echelons=3, lots=lots), layout.gpu_sizes(10**7, 80 << 30)
    failures, plans = random_failures(study, 1), random_plans(study, 1)
    block = tiles.lay_out(study, failures, next(tiles.split(study, failures, sizes)), sizes)
    tables = blocks.plan_tables(study, block.parts, plans, sizes)
    space = blocks.workspace_shapes(study, replace(block, longest=longest), sizes)
    with jax.enable_x64(True):
        exported = jax.export.export(kernel.simulate, platforms=["cuda"])(space, block.layout, tables)
    assert exported.platforms == ("cuda",)
    assert "callback" not in exported.mlir_module()


@pytest.mark.parametrize("options", [{"echelons": 3}, {"echelons": 1, "lots": True, "money": True}])
def test_a_gpu_s_forms_give_the_same_figures_and_send_back_only_sums(options, monkeypatch):
    monkeypatch.setattr(jax.lax, "platform_dependent", lambda *given, cpu, default: default(*given))
    program = jax.jit(lambda *given: kernel.simulate.__wrapped__(*given))
    monkeypatch.setattr(blocks, "kernel_for", lambda *_: program)
    monkeypatch.setattr(device.Hardware, "is_gpu", True)
    copied, fetch = [], jax.device_get
    monkeypatch.setattr(jax, "device_get", lambda values: copied.append(values.nbytes) or fetch(values))
    monkeypatch.setattr(np, "from_dlpack", None)
    study, plans, failures = case(2, bases=3, spares=6, **options)
    same(Evaluator(study, failures, ["part"]).tallies(plans).values, plain_tallies(study, plans, failures, ["part"]))
    assert set(copied) == {256 * 64 * 8}  # room for 256 groups' sums under 64 plans


def test_a_gpu_s_workspace_follows_the_work_and_the_memory():
    study, _, failures = case(1, echelons=3)

    def workspace_bytes(removals, memory):
        sizes = layout.gpu_sizes(removals, memory)
        block = tiles.lay_out(study, failures, next(tiles.split(study, failures, sizes)), sizes)
        return sum(
            own.size * own.dtype.itemsize for own in jax.tree.leaves(blocks.workspace_shapes(study, block, sizes))
        )

    assert workspace_bytes(1000, 80 << 30) < 50e6
    assert workspace_bytes(10**8, 4 << 30) < (4 << 30) / 16 < workspace_bytes(10**8, 80 << 30) < (80 << 30) / 16


def in_a_new_process(code, **environment):
    kept = {name: value for name, value in os.environ.items() if name not in ("XLA_FLAGS", "JAX_PLATFORMS")}
    done = subprocess.run([sys.executable, "-c", dedent(code)], env=kept | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_a_kernel_compiled_without_the_options_is_not_saved(tmp_path):
    done = in_a_new_process(
        """
        import os, pathlib, jax
        jax.numpy.ones(1).block_until_ready()
        from helpers.simulating import case, same
        from helpers.plain_simulator import plain_tallies
        from sparefront.simulation import device, evaluator
        device.use_device("cpu", 1, pathlib.Path(os.environ["KERNELS"]))
        study, plans, failures = case(2, echelons=1, spares=6, lots=True)
        same(evaluator.Evaluator(study, failures).tallies(plans).values, plain_tallies(study, plans, failures))
        """,
        KERNELS=str(tmp_path),
        PYTHONPATH=os.pathsep.join([str(TESTS), *sys.path]),
    )
    assert "JAX was started before" in done.stderr
    assert not list(tmp_path.glob("*.kernel"))


@pytest.mark.parametrize(("choice", "started"), [("cpu", "[]"), ("auto", "['other']")])
def test_the_cpu_starts_no_other_platform(choice, started):
    done = in_a_new_process(
        f"""
        from jax.extend.backend import register_backend_factory
        from sparefront.simulation.device import use_device
        started = []
        register_backend_factory("other", lambda: started.append("other"), priority=-1)
        assert use_device("{choice}") == "cpu"
        print(started)
        """
    )
    assert done.stdout.strip() == started


def test_a_compiled_kernel_is_loaded_by_the_next_process_unless_it_is_damaged(tmp_path, monkeypatch):
    study, plans, failures = case(2, echelons=1, spares=6, lots=True)  # the quickest to compile
    expected, lowered = plain_tallies(study, plans, failures), []
    monkeypatch.setattr(device, "_chosen", [replace(device.hardware(), cache=tmp_path)])
    real = kernel.simulate
    monkeypatch.setattr(
        kernel, "simulate", SimpleNamespace(lower=lambda *given: lowered.append(1) or real.lower(*given))
    )
    for compilations in (1, 1, 2):
        if compilations == 2:
            (path,) = tmp_path.glob("*.kernel")
            path.write_bytes(path.read_bytes()[:-9])
        monkeypatch.setattr(compiled, "_loaded", {})
        same(Evaluator(study, failures).tallies(plans).values, expected)
        assert len(lowered) == compilations


@pytest.mark.skipif(jax.default_backend() != "cpu", reason="this machine has a GPU")
def test_asking_for_a_missing_gpu_is_an_error():
    with pytest.raises(InputError, match="no GPU"):
        device.use_device("gpu")
