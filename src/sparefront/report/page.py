"""report.html: one file with its style, script and data inside."""

from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import polars as pl
from jinja2 import Environment, StrictUndefined

from sparefront.analysis.findings import Findings
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY
from sparefront.report.answer import answer, scope, title
from sparefront.report.limits import limits
from sparefront.report.payload import pack, shown_figures
from sparefront.report.sections import sections_of
from sparefront.report.wording import MONEY, amount, downtime_unit, has_repairs, meanings
from sparefront.tables.atomic import write_bytes

# They run as one module, in this order. The sections' scripts follow, and main.js comes last.
_SCRIPTS = ("numbers", "data", "hooks", "elements", "saving", "axes", "charts", "analyses", "lists", "part")


def write_page(found: Findings, path: Path) -> None:
    study, plans = found.study, found.plans(found.figures["plan"].to_list())
    sections = sections_of(found)
    data = {name: section.data(found, plans) for name, section in sections.items()}
    templates = Environment(autoescape=True, undefined=StrictUndefined)
    templates.globals |= {"unit": downtime_unit(study), "money": MONEY}
    bodies = {
        name: templates.from_string(text).render(data=data[name])
        for name in sections
        if (text := _section_file(f"{name}.html"))
    }
    own_scripts = {name: text for name in sections if (text := _section_file(f"{name}.js"))}
    scripts = [
        *(_asset(f"{name}.js") for name in _SCRIPTS),
        *(f"{{\nconst data = study.sections.{name};\n{text}}}" for name, text in own_scripts.items()),
        _asset("main.js"),
    ]
    page = templates.from_string(_asset("page.html")).render(
        sections=[vars(sections[name]) | {"name": name, "body": body} for name, body in bodies.items()],
        title=title(study),
        scope=scope(study),
        answer=answer(found),
        figures=shown_figures(found),
        meanings=meanings(study),
        has_network=len(study.sites) > 1,
        has_places=len(study.network.bases) > 1 or len(study.equipment) > 1,
        has_repairs=has_repairs(study) or bool(study.resources),
        has_indentures=study.depth.max() > 1,
        scenarios=f"{study.settings.scenarios:,}",
        methods=_methods(found),
        hypervolume=_hypervolume(found),
        settings=_settings(study),
        limits=limits(study),
        version=version("sparefront"),
        style=_asset("page.css"),
        script="\n".join(scripts),
        **pack(found, plans, {name: data[name] for name in own_scripts}),
    )
    write_bytes(page.encode(), path)


def _asset(name: str) -> str:
    return (files("sparefront.report") / "assets" / name).read_text(encoding="utf-8")


def _section_file(name: str) -> str:
    """Empty if the section has no such file."""
    file = files("sparefront.report") / "sections" / name
    return file.read_text(encoding="utf-8") if file.is_file() else ""


def _between(low: float, high: float) -> str:
    return f"{amount(low)} to {amount(high)}"


def _methods(found: Findings) -> pl.DataFrame:
    rows = [
        {
            "Method": method,
            "Plans on the front above": (found.front["method"] == method).sum(),
            "Cost": _between(own["cost"][0], own["cost"][-1]),
            f"Downtime ({downtime_unit(found.study)})": _between(own["downtime"][0], own["downtime"][-1]),
        }
        for (method,), own in found.result("merged_fronts").partition_by("method", as_dict=True).items()
    ]
    return pl.DataFrame(rows)


def _hypervolume(found: Findings) -> pl.DataFrame:
    rows = [
        {
            "Method": run["method"],
            "Run": run["run"],
            "Cost": _between(run["min_cost"], run["max_cost"]),
            f"Downtime ({downtime_unit(found.study)})": _between(run["max_downtime"], run["min_downtime"]),
            "Hypervolume": amount(run["hypervolume"]),
            "Difference": f"{run['difference_percent']:.2f}%",
        }
        for run in found.result("hypervolume").iter_rows(named=True)
    ]
    return pl.DataFrame(rows)


def _settings(study: Study) -> pl.DataFrame:
    """The settings that have a value and a bearing on this study, by the keys that a user types."""
    settings, rows = study.settings, []
    values = settings.model_dump(mode="json")
    if settings.warmup_days == "auto":
        values["warmup_days"] = f"auto ({study.warmup_hours / HOURS_A_DAY:g})"
    if settings.life_years:
        values["capital_charge"] = f"{study.capital_charge:.6g} (from life_years)"
    else:
        values["discount_rate"] = None
    groups = {
        f"{name}.": (getattr(settings, name), values[name]) for name in (*settings.methods, "history") if name in values
    }
    for prefix, (group, given) in {"": (settings, values), **groups}.items():
        for name, field in type(group).model_fields.items():
            key = field.alias or name
            if field.description and (value := given.get(key)) not in (None, {}, []):
                rows.append(
                    (
                        prefix + key,
                        ", ".join(map(str, value)) if isinstance(value, list) else str(value),
                        field.description,
                    )
                )
    return pl.DataFrame(rows, schema=["Setting", "Value", "Meaning"], orient="row")
