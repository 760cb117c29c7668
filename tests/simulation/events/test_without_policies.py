"""With no policy on, the simulator of events gives the figures of the batched one."""

import numpy as np
import polars as pl
import pytest
from helpers.operating import with_settings
from helpers.places import CASES
from helpers.plain_simulator import plain_figures
from helpers.simulating import case, compiled_case, same

from sparefront.commands.evaluate import figures_of
from sparefront.simulation.choice import evaluator_for
from sparefront.simulation.evaluator import Evaluator
from sparefront.simulation.events.evaluator import EventEvaluator
from sparefront.tables.loading import load_study

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("folder", sorted(CASES.glob("replay-*")), ids=lambda folder: folder.name)
def test_replays(folder):
    study = load_study(folder, {"simulator": "events"})
    assert study.operations is not None
    found = figures_of(study, folder / "plans.csv", folder / "failures.csv", False)
    expected = pl.read_csv(folder / "expected.csv")
    assert found["plan"].equals(expected["plan"])
    for name in expected.columns[1:]:
        np.testing.assert_allclose(found[name], expected[name].cast(pl.Float64), rtol=0, atol=1e-6, err_msg=name)


@pytest.mark.parametrize("seed", range(24))
def test_the_two_simulators_agree_in_every_breakdown(seed):
    study, plans, failures = compiled_case(seed, lots=seed % 4 > 1, money=seed % 4 > 0)
    breakdowns = [(), ("scenario", "part"), ("family",), ("base", "equipment"), ("period",)]
    events = evaluator_for(with_settings(study, simulator="events"), failures, *breakdowns)
    batched = Evaluator(study, failures, *breakdowns)
    assert isinstance(events, EventEvaluator)
    for ours, theirs in zip(events.breakdowns(plans), batched.breakdowns(plans), strict=True):
        same(ours.values, theirs.values)


@pytest.mark.parametrize("seed", range(150))
def test_figures_equal_the_plain_simulator(seed):
    study, plans, failures = case(seed, lots=seed % 2, money=seed % 3, simulator="events")
    ours = EventEvaluator(study, failures).figures(plans)
    for name, plain in plain_figures(study, plans, failures).items():
        same(ours[name], plain)
