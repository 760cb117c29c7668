"""Tempo: failure rates that are higher or lower for a time. It changes the failures and nothing else."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from sparefront.model.units import Ints, Reals, hours


@dataclass(frozen=True, eq=False)
class Tempo:
    """A step function of time for each equipment and base. Before the first edge and from the last it is 1."""

    edges: Ints  # [step + 1] hours from the start of the window, rising
    factor: Reals  # [equipment, base, step]

    def __getitem__(self, equipment: Ints) -> "Tempo":
        """That of some equipment. Edges at which only the others' changes are left out."""
        factor = np.pad(self.factor[equipment], ((0, 0), (0, 0), (1, 1)), constant_values=1)
        changes = np.flatnonzero(np.diff(factor).any(axis=(0, 1)))
        return Tempo(self.edges[changes], factor[..., changes[1:]])

    def between(self, start: int, end: int) -> tuple[Ints, Reals]:
        """The edges [step + 1] and the factors [equipment, base, step] from one hour of the window to another."""
        edges = np.unique(np.concatenate([[start, end], self.edges.clip(start, end)]))
        factor = np.pad(self.factor, ((0, 0), (0, 0), (1, 1)), constant_values=1)
        return edges, factor[..., np.searchsorted(self.edges, edges[:-1], side="right")]

    def mean(self, start: int, end: int) -> Reals:
        """[equipment, base] the factor's mean over these hours."""
        edges, factor = self.between(start, end)
        return factor @ np.diff(edges) / (end - start)


def tempo_of(table: pl.DataFrame, equipment: list[str], bases: list[str]) -> Tempo | None:
    """From the checked table; None if it changes no rate. Rows that overlap multiply."""
    table = table.filter(pl.col("factor") != 1).sort(pl.all())
    if table.is_empty():
        return None
    ends = np.column_stack([hours(table[name]) for name in ("from_day", "to_day")])
    edges = np.unique(ends)
    factor = np.ones((len(equipment), len(bases), len(edges) - 1))
    for row, span in zip(table.iter_rows(named=True), np.searchsorted(edges, ends), strict=True):
        which = slice(None) if row["equipment"] is None else equipment.index(row["equipment"])
        where = slice(None) if row["site"] is None else bases.index(row["site"])
        factor[which, where, slice(*span)] *= row["factor"]
    return Tempo(edges, factor)
