"""The command line. Each command imports what it needs when it is called, so that --help answers at once."""

import sys
from io import TextIOWrapper
from pathlib import Path
from typing import Annotated, Literal

import typer

from sparefront.errors import InputError, RunError

app = typer.Typer(
    help="Repair levels and spares, chosen together: the whole trade-off between cost and downtime.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A folder of tables, a workbook, or a parts list.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting, such as paper.runs=5. May be repeated."),
]
Cores = Annotated[int | None, typer.Option(metavar="N", min=1, help="Cores to use. By default, all.")]
SnakemakeOptions = Annotated[
    list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE OPTIONS]", help="Passed on to Snakemake.")
]
_OUT = "The results folder; by default results/<the study's name>{}. What is still valid there is reused."


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sparefront {version('sparefront')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it. Nothing is overwritten.")],
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Which of the shipped examples.")] = None,
    format: Annotated[Literal["csv", "xlsx"], typer.Option(help="A file a table, or one workbook.")] = "csv",
) -> None:
    """Write an example study to start from."""
    from sparefront.commands import inputs

    inputs.init(folder, example, format)


@app.command()
def check(study: StudyPath, overrides: Overrides = None) -> None:
    """Check a study and show what was understood."""
    from sparefront.commands import inputs

    inputs.check(study, overrides or [])


@app.command()
def run(
    study: StudyPath,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=_OUT.format(""))] = None,
    cores: Cores = None,
    overrides: Overrides = None,
    options: SnakemakeOptions = None,
) -> None:
    """Search for the front of cost and downtime."""
    from sparefront.commands.run import run

    run(study, out, cores, overrides or [], options or [])


@app.command()
def backtest(
    study: StudyPath,
    start: Annotated[str, typer.Option("--from", metavar="DATE", help="The first day to replay, such as 2024-01-01.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=_OUT.format("-backtest"))] = None,
    cores: Cores = None,
    overrides: Overrides = None,
    options: SnakemakeOptions = None,
) -> None:
    """Plan on the history before a date, and replay what came after."""
    from sparefront.commands.run import run

    run(study, out, cores, overrides or [], options or [], backtest_from=start)


@app.command()
def evaluate(
    study: StudyPath,
    plans: Annotated[Path, typer.Option(metavar="FILE", help="A table of one or more plans.")],
    failures: Annotated[Path | None, typer.Option(metavar="FILE", help="Replay this failure log.")] = None,
    validation: Annotated[
        bool, typer.Option("--validation", help="Use the validation scenarios, as front.parquet does.")
    ] = False,
    overrides: Overrides = None,
) -> None:
    """Print the figures of given plans as CSV.

    Without --failures or --validation, they are those on the study's search scenarios.
    """
    from sparefront.commands.evaluate import evaluate

    evaluate(study, plans, failures, validation, overrides or [])


@app.command()
def pick(
    results: Annotated[Path, typer.Argument(metavar="DIR", help="The results folder of a run.")],
    budget: Annotated[float | None, typer.Option(metavar="X", help="The least downtime for at most this cost.")] = None,
    max_investment: Annotated[
        float | None, typer.Option(metavar="X", help="The least downtime for at most this sum in stock and resources.")
    ] = None,
    max_purchase: Annotated[
        float | None, typer.Option(metavar="X", help="The least downtime for at most this much new money.")
    ] = None,
    max_downtime: Annotated[
        float | None, typer.Option(metavar="X", help="The cheapest plan with at most this downtime.")
    ] = None,
    availability: Annotated[
        float | None, typer.Option(metavar="X", help="The cheapest plan with at least this availability, such as 0.95.")
    ] = None,
    base_availability: Annotated[
        float | None, typer.Option(metavar="X", help="The cheapest plan on which every base has this availability.")
    ] = None,
    fill_rate: Annotated[
        float | None, typer.Option(metavar="X", help="The cheapest plan that meets this share of demands at once.")
    ] = None,
    plan: Annotated[str | None, typer.Option(metavar="NAME", help="The plan of this name, or 'current'.")] = None,
    buy_list: Annotated[
        bool, typer.Option("--buy-list", help="Print what to move, what to buy and what is left over instead.")
    ] = False,
) -> None:
    """Print one plan, or its buy list, as CSV.

    Give exactly one limit, or --plan.
    """
    from sparefront.commands.pick import pick

    limits = {"max_purchase": max_purchase, "base_availability": base_availability, "fill_rate": fill_rate}
    pick(results, budget, max_investment, max_downtime, availability, plan, buy_list=buy_list, **limits)


@app.command()
def explain(
    results: Annotated[Path, typer.Argument(metavar="DIR", help="The results folder of a run.")],
    plan: Annotated[str, typer.Option(metavar="NAME", help="A plan of the results, or 'current'.")],
    against: Annotated[str | None, typer.Option(metavar="NAME", help="Show what changes from this plan.")] = None,
    workbook: Annotated[Path | None, typer.Option(metavar="FILE", help="Save every row in a new .xlsx.")] = None,
    part: Annotated[
        str | None, typer.Option(metavar="ID", help="Show why this part has its repair level, with the break-evens.")
    ] = None,
) -> None:
    """Work out one plan's buy list, drivers, best changes of one unit and risks, or why a part has its level."""
    from sparefront.commands.explain import explain

    explain(results, plan, against, workbook, part=part)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # redirected on Windows, it takes only the local code page
    try:
        app(prog_name="sparefront")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
