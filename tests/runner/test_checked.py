"""A loaded study is run as the caller holds it, or refused."""

from dataclasses import replace

import polars as pl
import pytest
from helpers.places import STUDIES
from helpers.running import write_study

import sparefront
from sparefront.runner.checked import as_jobs_see_it, before_date


@pytest.fixture
def study(tmp_path):
    return sparefront.load_study(write_study(tmp_path / "study"))


@pytest.mark.parametrize("name", ["unit_price", "rate", "horizon_hours", "fleet_size"])
def test_a_replaced_field_is_refused(study, tmp_path, name):
    with pytest.raises(sparefront.InputError, match=f'study\'s "{name}" was changed'):
        sparefront.run(replace(study, **{name: getattr(study, name) * 2}), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_replaced_tables_and_settings_are_used(study):
    parts = study.tables["parts"].with_columns(pl.col("unit_price") * 2)
    settings = study.settings.model_copy(update={"failure_scale": 3.0})
    changed = replace(study, tables=study.tables | {"parts": parts}, settings=settings)
    seen = as_jobs_see_it(changed)
    assert seen.unit_price == pytest.approx(2 * study.unit_price) and seen.rate == pytest.approx(3 * study.rate)
    with pytest.raises(sparefront.InputError, match='study\'s "holding_cost" was changed'):
        as_jobs_see_it(replace(changed, holding_cost=study.holding_cost + 1))


@pytest.mark.slow
def test_a_backtest_of_a_loaded_study_forgets_the_later_history():
    path = STUDIES / "store-history"
    whole, expected = sparefront.load_study(path, ["seed=3"]), before_date(path, "2024-01-01", {"seed": 3})
    assert before_date(whole, "2024-01-01", ()).digest() == expected.digest() != whole.digest()
    with pytest.raises(sparefront.InputError, match="Give its path"):
        before_date(replace(whole, rate=2 * whole.rate), "2024-01-01", ())
