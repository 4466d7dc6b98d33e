"""The `[plan]` section of gridhealth.toml. The budget is `annual_budget` in `[life]`."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, field_validator

from pipeline.words.codes import Remedy

# Ours: placeholders for each remedy's cost, as a share of the transformer's price.
COST_SHARES: dict[str, float] = {
    Remedy.REPAIR_INSIDE: 0.3,
    Remedy.OVERHAUL_TAP_CHANGER: 0.04,
    Remedy.CHANGE_BUSHING: 0.03,
    Remedy.DRY: 0.03,
    Remedy.RECLAIM: 0.02,
    Remedy.REPAIR: 0.01,
    Remedy.FILTER: 0.005,
    Remedy.PASSIVATE: 0.005,
    Remedy.LOCATE: 0.003,
}


class PlanSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    years: int = Field(default=10, ge=1, le=40, description="Years in the work plan")
    discount_rate: float = Field(
        default=0.06, ge=0, le=1, description="By how much money a year later is worth less"
    )
    breaker_overhaul_cost: float = Field(
        default=50_000.0, ge=0, description="What a breaker's overhaul costs, money"
    )
    trip_test_cost: float = Field(
        default=500.0, ge=0, description="A breaker with more risk a year is to be trip tested"
    )
    cost_shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        default={},
        description="A remedy's cost over the transformer's price, such as { dry = 0.05 }",
    )
    provision_share: float = Field(
        default=0.3,
        ge=0,
        le=1,
        description="The part of a repair inside that is set aside for what tests may find",
    )
    load_growth: float = Field(
        default=0.0, ge=-0.2, le=0.2, description="By how much the load grows a year, such as 0.02"
    )
    repair_life_years: float = Field(
        default=10.0, ge=1, description="The years over which a remedy or an overhaul is paid off"
    )
    time_limit_seconds: float = Field(
        default=10.0, gt=0, description="The solver then stops with the best plan that it has"
    )

    @field_validator("cost_shares")
    @classmethod
    def _known_remedies(cls, shares: dict[str, float]) -> dict[str, float]:
        if unknown := set(shares) - set(COST_SHARES):
            raise ValueError(f'"{min(unknown)}" has no cost; use {", ".join(COST_SHARES)}')
        return shares
