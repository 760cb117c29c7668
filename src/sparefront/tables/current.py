"""Today's plan, checked against the study and stored in the form of any other plan."""

from dataclasses import replace

from sparefront.model.study import Study
from sparefront.tables.findings import listed, quoted
from sparefront.tables.plans import plans_frame, table_plans
from sparefront.tables.table import Table


def with_current(study: Study, tables: dict[str, Table]) -> Study:
    """A plan from the parts list's Min and Max that is not valid is left out, with a warning."""
    current, findings = tables["current"], tables["parts"].findings
    own, known = current.findings, len(current.findings.faults)
    result = study
    if current and (own is findings or not own.faults):
        names, plans = table_plans(study, current, "current")
        if len(names) > 1:
            own.faults.append(f"{current.place} holds the plans {listed(names)}. Keep only today's.")
        unstated = [fault for fault in own.faults[known:] if " no level, and " in fault]
        if len(unstated) > 1 and "level" not in current.headers:
            others = [fault for fault in own.faults if fault not in unstated]
            own.faults[:], own.unlisted = [*others, f"{unstated[0]} Other parts need a level too: add the column."], 0
        result = replace(study, tables=study.tables | {"current": plans_frame(study, ["current"], plans[:1])})
    if own is findings:
        return result
    columns = f"{quoted(current.headers['reorder'])} and {quoted(current.headers['target'])}"
    off = current.known.setting("target", "")
    if own.faults:
        findings.warnings.append(
            f"{current.grid.place}: {columns} are not read as today's plan. {own.faults[0].split(' Likewise ')[0]} "
            f"For a comparison with today, put them in a table current, with that mended; for none, use {off}."
        )
        return study
    findings.assume(f"{current.place}: {columns} are read as today's plan, current. To ignore them, use {off}.")
    findings.extend(own)
    return result
