"""The default method: choose a few designs, search each family of parts on its own, and add up their fronts."""

from sparefront.search.families.combining import combine_families
from sparefront.search.families.designs import choose_designs
from sparefront.search.families.tasks import FamilyTask, family_tasks, search_family

__all__ = ["FamilyTask", "choose_designs", "combine_families", "family_tasks", "search_family"]
