"""Repair levels and spares, chosen together."""

from typing import TYPE_CHECKING

from sparefront.errors import InputError, RunError

if TYPE_CHECKING:
    from sparefront.api import backtest, evaluate, load_study, run

__all__ = ["InputError", "RunError", "backtest", "evaluate", "load_study", "run"]


def __getattr__(name: str) -> object:
    # On first use, since every command and job imports this package and most need little of it.
    if name in __all__:
        from sparefront import api

        return getattr(api, name)
    raise AttributeError(f"module 'sparefront' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
