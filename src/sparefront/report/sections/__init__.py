"""The parts of the report that belong to one feature, each in files of its own.

To add one, put these in this folder. Nothing else has to list them, and the last two are optional.

NAME.py    defines `SECTION = Section(...)`. Modules that define none are helpers.
NAME.html  a Jinja template for the inside of `<section id="NAME">`, below its heading. It sees `data`, `unit` (of
           downtime) and `money`, and escapes whatever it prints.
NAME.js    runs in a scope of its own, with `data` and all that `assets/*.js` define. `assets/hooks.js` tells how to
           follow the chosen plan, and how to add to the view of one part.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

from sparefront.analysis.findings import Findings
from sparefront.model.plans import Plans
from sparefront.report.sheet import Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Section:
    heading: str = ""  # on the page; not needed without a template
    link: str = ""  # a word or two for the bar of links; none if empty
    # The sections are sorted by this. The fixed ones are: choosing a plan 0, drivers 20, one unit 30, risk 40,
    # one part 50, network 60, repair levels 70, stock 80 and comparing 90.
    place: int
    # Whether this study uses the feature. If not, nothing below is called and nothing is shown.
    applies: Callable[[Findings], bool] = lambda found: True
    # JSON values without NaN, for the template and the script. The plans are those of `found.figures`.
    data: Callable[[Findings, Plans], Any] = lambda found, plans: None
    # For the workbook. The plans are those of `found.marks`.
    sheets: Callable[[Findings, Plans], Sequence[Sheet]] = lambda found, plans: ()
    # For figures/, by file name without a suffix. Import matplotlib within the function: it is slow to load.
    figures: Callable[[Findings], Mapping[str, "Figure"]] = lambda found: {}
    # Paragraphs for the answer that opens the page and the workbook.
    answer: Callable[[Findings], Sequence[str]] = lambda found: ()


def sections_of(found: Findings) -> dict[str, Section]:
    """The sections that apply to these results, by name, in their order."""
    modules = {module.name: import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)}
    defined = [(name, module.SECTION) for name, module in modules.items() if hasattr(module, "SECTION")]
    return {name: own for name, own in sorted(defined, key=lambda pair: pair[1].place) if own.applies(found)}
