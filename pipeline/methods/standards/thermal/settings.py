"""The `[thermal]` section of gridhealth.toml."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

_Celsius = Annotated[float, Field(ge=-60, le=60)]


class ThermalSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    standard: Literal["iec", "ieee", "nbr"] = Field(
        default="iec",
        description="The loading guide: iec (IEC 60076-7), ieee (C57.91) or nbr (NBR 5356-7)",
    )
    climate_c: tuple[_Celsius, ...] = Field(
        default=(30.0,),
        description="Ambient where none was measured, °C: one mean, or twelve from January",
    )
    normal_life_hours: float | None = Field(
        default=None,
        gt=0,
        description="Paper life at an ageing factor of 1; by default 180000, or 65000 under nbr",
    )
    water_and_oxygen: bool = Field(
        default=False,
        description="Age paper by the registry's paper_water_pct and is_free_breathing too",
    )
    fans_off_share: float = Field(
        default=0.6,
        gt=0,
        le=1,
        description="The rating with no fans over rated_mva, as 24 of 24/32/40 MVA",
    )
    gap_hours: float = Field(
        default=2.0,
        gt=0,
        le=25,
        description="A longer silence is a gap, unless the series' own step is about that long",
    )
    spike_load_pu: float = Field(
        default=1.8,
        ge=1,
        le=3,
        description="A higher load is a sensor spike unless a neighbouring reading bears it out",
    )
    eddy_loss_share: float = Field(
        default=0.08, ge=0, le=0.4, description="Winding eddy loss over load loss, for harmonics"
    )
    stray_loss_share: float = Field(
        default=0.12, ge=0, le=0.4, description="Other stray loss over load loss, for harmonics"
    )

    @field_validator("climate_c")
    @classmethod
    def _one_or_twelve(cls, means: tuple[float, ...]) -> tuple[float, ...]:
        if len(means) not in (1, 12):
            raise ValueError(f"give one yearly mean or twelve monthly ones, not {len(means)}")
        return means
