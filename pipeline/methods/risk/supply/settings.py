"""The `[supply]` section of gridhealth.toml."""

from pydantic import BaseModel, ConfigDict, Field


class SupplySettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    value_of_lost_load: float = Field(
        default=5000.0, ge=0, description="What a MWh that is not supplied costs, money"
    )
    switching_hours: float = Field(
        default=1.0, ge=0, description="Until healthy equipment that was tripped is back in service"
    )
    repair_hours: float = Field(
        default=24.0, ge=0, description="Until a failed line, busbar or other component is back"
    )
    transformer_repair_hours: float = Field(
        default=720.0,
        ge=0,
        description="Until a failed transformer is repaired or one is borrowed, with no spare",
    )
    spare_hours: float = Field(
        default=120.0, ge=0, description="Until a spare has taken a failed transformer's place"
    )
    assumed_load_share: float = Field(
        default=0.6,
        ge=0,
        le=2,
        description="Load over rating, where no transformer of a parallel group has readings",
    )
    spare_lead_time_months: float = Field(
        default=12.0, gt=0, le=120, description="How long it takes to buy a spare anew"
    )
    spare_confidence: float = Field(
        default=0.95,
        gt=0,
        le=0.9999,
        description="The chance wanted that the spares cover the failures of one lead time",
    )
