"""Every setting, with its default, its valid range and what it affects."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from sparefront.model.history_settings import HistorySettings

Method = Literal["families", "paper", "exhaustive"]
Effort = Literal["quick", "normal", "thorough"]

# What a setting affects. One that does not say counts as affecting everything, so a change to it redoes all the work.
# "tables": it acts only through the study's arrays, which are hashed anyway. "steps": the steps that read it put it in
# their own keys. "nothing": no result depends on it.
_TABLES: Any = {"affects": "tables"}
_STEPS: Any = {"affects": "steps"}
_NOTHING: Any = {"affects": "nothing"}


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class PaperSettings(_Section):
    runs: int = Field(default=20, ge=1, le=1000, description="Independent runs of NSGA-II.")
    population: int = Field(default=100, ge=4, le=100_000, description="Plans in a generation.")
    generations: int = Field(default=500, ge=0, description="Generations after the first, random one.")
    mutation_rate: float = Field(default=0.15, ge=0, le=1, description="Share of children that mutate.")
    gene_mutation_rate: float = Field(
        default=0.01, ge=0, le=1, description="Chance for each gene of a child that mutates."
    )


class FamiliesSettings(_Section):
    effort: Effort = Field(default="normal", description="Trades time for quality: quick, normal or thorough.")


class Settings(_Section):
    horizon_days: float = Field(
        default=365, ge=1, le=36_500, description="Days over which figures are counted.", json_schema_extra=_TABLES
    )
    warmup_days: Annotated[float, Field(ge=0, le=36_500)] | Literal["auto"] = Field(
        default="auto",
        description="Days simulated before counting starts. auto adds up the longest lead time, repair and round trip "
        "to the top, rounded up to a multiple of 30.",
        json_schema_extra=_TABLES,
    )
    whole_days: bool = Field(default=False, description="Failures happen at the starts of days only.")
    capital_charge: float = Field(default=1, ge=0, description="Share of the investment that counts as cost.")
    stock_by: Literal["site", "echelon"] = Field(
        default="site", description="One stock policy a site, or one an echelon."
    )
    min_stock: int = Field(default=0, ge=0, le=100_000, description="Least target that a search may choose.")
    stock_confidence: float = Field(
        default=0.999, gt=0, lt=1, description="The quantile of a part's units removed that bounds its target."
    )
    failure_scale: float = Field(
        default=1, gt=0, description="Multiplies every failure rate.", json_schema_extra=_TABLES
    )
    rates_include_children: bool = Field(
        default=False, description="An assembly's rate includes its children's.", json_schema_extra=_TABLES
    )
    seed: int = Field(default=0, ge=0, description="Fixes every random draw.")
    scenarios: int = Field(
        default=100, ge=1, le=1_000_000, description="Scenarios that the searches share.", json_schema_extra=_STEPS
    )
    validation_scenarios: int = Field(
        default=1000, ge=2, le=1_000_000, description="Fresh scenarios for the final figures.", json_schema_extra=_STEPS
    )
    methods: tuple[Method, ...] = Field(
        default=("families",),
        min_length=1,
        description="The searches to run: any of families, paper and exhaustive.",
        json_schema_extra=_STEPS,
    )
    paper: PaperSettings = Field(default=PaperSettings(), json_schema_extra=_STEPS)
    families: FamiliesSettings = Field(default=FamiliesSettings(), json_schema_extra=_STEPS)
    device: Literal["auto", "cpu", "gpu"] = Field(
        default="auto", description="Where plans are evaluated.", json_schema_extra=_NOTHING
    )
    columns: dict[str, dict[str, str]] = Field(
        default={},
        description="A table's own headers: {parts: {part: NSN}}. "
        'An empty one, {parts: {level: ""}}, says that there is no such column.',
        json_schema_extra=_TABLES,
    )
    history: HistorySettings = Field(default=HistorySettings(), json_schema_extra=_TABLES)
    quantity_per: Literal["auto", "parent", "machine", "fleet"] = Field(
        default="auto",
        description="Whether a quantity is for one parent, for a whole machine or for the whole fleet.",
        json_schema_extra=_TABLES,
    )
    blank_parent: Literal["auto", "top", "above"] = Field(
        default="auto",
        description="Whether a blank parent means the top of the list, or the same as above.",
        json_schema_extra=_TABLES,
    )
    repeated_rows: Literal["auto", "add", "once"] = Field(
        default="auto",
        description="Whether a part listed again in the same parent is another position, or counts once.",
        json_schema_extra=_TABLES,
    )
    life_years: int | None = Field(
        default=None, ge=1, le=200, description="The fleet's remaining life. It sets capital_charge."
    )
    discount_rate: float = Field(default=0, ge=0, lt=1, description="A year, with life_years: 0.08 for 8%.")
    finite_fleet: bool = Field(
        default=False, description="A machine that is down does not fail.", json_schema_extra=_TABLES
    )
    simulator: Literal["auto", "events"] = Field(
        default="auto", description="events: use that simulator even where nothing needs it.", json_schema_extra=_TABLES
    )

    def of_the_model(self) -> dict[str, Any]:
        """The settings that have not been declared harmless to a family's figures and search, as JSON values."""
        declared = {name for name, field in type(self).model_fields.items() if field.json_schema_extra}
        # A default of 1 and a typed 1.0 must give one key.
        return type(self).model_validate(self.model_dump()).model_dump(mode="json", exclude=declared)
