"""The default method: choose a few designs, search each family of parts on its own, and add up their fronts.

`designs` chooses the networks and the places of the resources. `tasks` divides the families among searches: `one_site`
and `batched` for many of one part each, `refinement` for any other. `combining` adds their Pareto fronts up, with the
arithmetic of `sums`. `purchase` and `bases` find the plans that are offered beside the front.
"""

from sparefront.search.families.combining import combine_families
from sparefront.search.families.designs import choose_designs
from sparefront.search.families.tasks import FamilyTask, family_tasks, search_family

__all__ = ["FamilyTask", "choose_designs", "combine_families", "family_tasks", "search_family"]
