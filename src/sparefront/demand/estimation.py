"""The way in to the estimator: from a study's history to the rates, shares and lots that the study is built on."""

from sparefront.model.schema import Tables
from sparefront.model.settings import Settings


def has_history(tables: Tables) -> bool:
    return "periods" in tables and not tables["periods"].is_empty()


def with_estimates(tables: Tables, settings: Settings) -> Tables:
    """The checked tables with estimated_rates, estimated_shares and estimated_lots; as they are without a history.

    Nothing on or after `history.backtest_from` is read.
    """
    if not has_history(tables):
        return tables
    # Imported here, so that a study without a history does not wait for SciPy's optimisers.
    from sparefront.demand.fitting.estimates import estimates

    return tables | estimates(tables, settings)
