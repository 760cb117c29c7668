"""Every way from an equipment down to a part."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparefront.model.units import Ints, Reals


@dataclass(frozen=True, eq=False)
class Paths:
    """The part graph unfolded into trees. Paths are numbered by depth, then by their ids from the equipment down."""

    part: Ints  # [path] the part at its end
    parent: Ints  # [path] the path one step shorter; -1 for an equipment
    depth: Ints  # [path] 0 for an equipment

    def __len__(self) -> int:
        return len(self.part)

    @cached_property
    def layers(self) -> list[slice]:
        """The paths of each depth, from the equipment down."""
        ends = np.cumsum(np.bincount(self.depth)).tolist()
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    @cached_property
    def steps(self) -> Ints:
        """[path, depth] the path cut off at each depth; -1 beyond its end."""
        steps = np.full((len(self), len(self.layers)), -1)
        for depth, layer in enumerate(self.layers):
            if depth:
                steps[layer] = steps[self.parent[layer]]
            steps[layer, depth] = np.arange(layer.start, layer.stop)
        return steps

    @cached_property
    def equipment(self) -> Ints:
        """[path] the part at its root."""
        return self.part[self.steps[:, 0]]

    def with_descendants(self, values: Reals) -> Reals:
        """Each path's value plus those of all the paths that continue it."""
        total = values.copy()
        for layer in self.layers[:0:-1]:
            np.add.at(total, self.parent[layer], total[layer])
        return total

    @cached_property
    def _by_part(self) -> tuple[Ints, Ints]:
        return np.argsort(self.part, kind="stable"), np.append(0, np.bincount(self.part).cumsum())

    def ending_at(self, part: int) -> Ints:
        order, first = self._by_part
        return order[first[part] : first[part + 1]]

    def among(self, parts: Ints) -> Ints:
        """The paths on which every part below the equipment is one of these, in order."""
        own = np.sort(np.concatenate([self.part[:0], *map(self.ending_at, parts)]))
        steps = self.steps[own, 1:]
        return own[((steps < 0) | np.isin(self.part[steps], parts)).all(axis=1)]


def unfold(parts: int, parent: Ints, child: Ints, quantity: Reals) -> tuple[Paths, Reals]:
    """The paths of a graph whose edges are sorted by parent and child, and the product of quantities along each."""
    first = np.searchsorted(parent, np.arange(parts + 1))
    ends = np.setdiff1d(np.arange(parts), child)
    layers = [(ends, np.full(len(ends), -1), np.ones(len(ends)))]
    offset = 0
    while (counts := np.diff(first)[ends]).any():
        source = np.repeat(np.arange(len(ends)), counts)
        edge = first[ends][source] + np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
        layers.append((child[edge], offset + source, layers[-1][2][source] * quantity[edge]))
        offset, ends = offset + len(ends), child[edge]
    part, above, product = (np.concatenate(column) for column in zip(*layers, strict=True))
    depth = np.repeat(np.arange(len(layers)), [len(layer[0]) for layer in layers])
    return Paths(part, above, depth), product
