"""The method of Pall, Wesolkowski and Dozois (2013): NSGA-II over levels, stock and suppliers at once."""

from sparefront.search.paper.nsga2 import PaperSearch, State

__all__ = ["PaperSearch", "State"]
