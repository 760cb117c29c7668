"""Every setting, with its default and its valid range."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Method = Literal["families", "paper", "exhaustive"]
Effort = Literal["quick", "normal", "thorough"]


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
    horizon_days: float = Field(default=365, ge=1, le=36_500, description="Days over which figures are counted.")
    warmup_days: Annotated[float, Field(ge=0, le=36_500)] | Literal["auto"] = Field(
        default="auto", description="Days simulated before counting starts."
    )
    whole_days: bool = Field(default=False, description="Failures happen at the starts of days only.")
    capital_charge: float = Field(default=1, ge=0, description="Share of the investment that counts as cost.")
    stock_by: Literal["site", "echelon"] = Field(
        default="site", description="One stock policy a site, or one an echelon."
    )
    min_stock: int = Field(default=0, ge=0, le=100_000, description="Least target that a search may choose.")
    stock_confidence: float = Field(
        default=0.999, gt=0, lt=1, description="Poisson quantile that bounds a part's target."
    )
    failure_scale: float = Field(default=1, gt=0, description="Multiplies every failure rate.")
    rates_include_children: bool = Field(default=False, description="An assembly's rate includes its children's.")
    seed: int = Field(default=0, ge=0, description="Fixes every random draw.")
    scenarios: int = Field(default=100, ge=1, le=1_000_000, description="Scenarios that the searches share.")
    validation_scenarios: int = Field(
        default=1000, ge=2, le=1_000_000, description="Fresh scenarios for the final figures."
    )
    methods: tuple[Method, ...] = Field(default=("families",), min_length=1, description="The searches to run.")
    paper: PaperSettings = PaperSettings()
    families: FamiliesSettings = FamiliesSettings()
    device: Literal["auto", "cpu", "gpu"] = Field(default="auto", description="Where plans are evaluated.")
    columns: dict[str, dict[str, str]] = Field(default={}, description="A table's own headers: {parts: {part: NSN}}.")
