"""Scenarios: what fails, where and when. None of it depends on a plan."""

from dataclasses import dataclass

from sparefront.model.units import Flags, Ints, Reals


@dataclass(frozen=True, eq=False)
class Failures:
    """One entry a failure, sorted by scenario and hour. Within an hour, the order here is the failure number."""

    scenarios: int  # those without failures count too
    scenario: Ints  # from 0
    hour: Ints  # from the start of the warm-up
    base: Ints  # its place among the network's bases
    path: Ints
    damage: Reals  # [failure, step] one value for each part below the equipment; the rest of a row is not read
    units: Ints | None = None  # the lot, of the last part on the path; None if every lot is one unit
    no_fault: Flags | None = None  # the part came off sound; None if none did
    # [scenario, part] in [0, 1): the top's shelf starts that share of its order quantity below the target, rounded
    # down. None if every shelf starts full, as in a replayed log.
    drawn_down: Reals | None = None

    def __len__(self) -> int:
        return len(self.hour)
