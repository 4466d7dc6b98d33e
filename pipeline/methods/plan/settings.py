"""The `[plan]` section of gridhealth.toml. The budget is `annual_budget` in `[life]`."""

from pydantic import BaseModel, ConfigDict, Field


class PlanSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    years: int = Field(default=10, ge=1, le=40, description="Years in the work plan")
    discount_rate: float = Field(
        default=0.06, ge=0, le=1, description="By how much money a year later is worth less"
    )
    breaker_overhaul_cost: float = Field(
        default=50_000.0, ge=0, description="What a breaker's overhaul costs, money"
    )
    repair_life_years: float = Field(
        default=10.0, ge=1, description="The years over which a remedy or an overhaul is paid off"
    )
    time_limit_seconds: float = Field(
        default=10.0, gt=0, description="The solver then stops with the best plan that it has"
    )
