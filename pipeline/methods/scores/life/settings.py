"""The `[life]` section of gridhealth.toml."""

from datetime import date

from pydantic import BaseModel, ConfigDict, Field


class LifeSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    regulatory_life_years: float = Field(
        default=35.0, gt=0, description="The life over which the regulator pays a transformer off"
    )
    depreciation_rate: float = Field(
        default=0.0286,
        gt=0,
        le=1,
        description="Share of a transformer's value written off each year",
    )
    replacement_cost: float | None = Field(
        default=None,
        ge=0,
        description="Cost of a new transformer where the registry has none; by default, by size",
    )
    annual_budget: float | None = Field(
        default=None,
        ge=0,
        description="Most that the work plan may cost a year",
    )
    plan_years: int = Field(
        default=20,
        ge=1,
        le=100,
        description="Most years in replacement_plan; if set, also the default of [plan] years",
    )
    records_since: date | None = Field(
        default=None,
        description="Day since which the registry keeps the retired; by default, its first one",
    )
    min_failures: int = Field(
        default=10, ge=2, description="With fewer failures on record, the default lifetime is used"
    )
    default_shape: float = Field(
        default=3.5, ge=1.5, le=12, description="Shape of the default Weibull lifetime"
    )
    default_scale_years: float = Field(
        default=70.0, ge=5, le=500, description="Scale of the default Weibull lifetime"
    )
    default_trend_per_year: float = Field(
        default=1.0,
        ge=0.1,
        le=10,
        description="Health index lost a year from 100, where the fleet shows no usable trend",
    )
    random_failure_rate: float = Field(
        default=0.001,
        ge=0,
        le=0.1,
        description="Yearly failures that strike any transformer, whatever its age and condition",
    )
    arcing_rate: float = Field(
        default=0.3,
        gt=0,
        le=5,
        description="Yearly failure rate added by arcing, shorted turns or a failing bushing",
    )
    active_fault_rate: float = Field(
        default=0.15, gt=0, le=5, description="The same for sparking, a hot spot or coked contacts"
    )
    grade_e_rate: float = Field(
        default=0.12, gt=0, le=5, description="The same for spent paper or bad winding tests"
    )
    gassing_rate: float = Field(
        default=0.1, gt=0, le=5, description="The same for any other gas that is rising fast"
    )
    defect_rate: float = Field(
        default=0.02,
        ge=0,
        le=5,
        description="The same for a defect such as wet oil, or a grave result not yet confirmed",
    )
    watch_rate: float = Field(
        default=0.002, ge=0, le=5, description="The same for a lesser defect or doubt"
    )
    min_coverage: float = Field(
        default=0.1,
        ge=0,
        le=1,
        description='With less of the index known, a good condition reads "unknown"',
    )
