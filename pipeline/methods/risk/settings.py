"""The `[grid]` section of gridhealth.toml."""

from datetime import date
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, PositiveInt

Probability = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class GridSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    observed_from: date | None = Field(
        default=None,
        description="The day from which the outage log is complete; else its first outage",
    )
    reclosure_minutes: Amount = Field(
        default=5, description="A trip this soon after an outage ends belongs to the same failure"
    )
    sustained_minutes: Amount = Field(
        default=3,
        description="The shortest outage that counts in DEC and FEC (5 for SAIDI and SAIFI)",
    )
    customers_served: PositiveInt | None = Field(
        default=None, description="Customers of the whole system: DEC and FEC need it"
    )
    substation_customers: dict[str, PositiveInt] = Field(
        default={}, description="Customers of each substation, for its own DEC and FEC"
    )

    risk_threshold: Amount = Field(
        default=0,
        description="H: accidents of a smaller risk, in money a year, leave the sector risks",
    )
    max_accidents: PositiveInt = Field(
        default=1000, description="How many major accidents are listed"
    )
    max_unexplored: float = Field(
        default=0.0001,
        ge=1e-9,
        le=0.01,
        description="Share of a sector's faults that need not be followed to their end",
    )
    line_damage_fraction: Probability = Field(
        default=0.002, description="Share of a line's trips that cost as much as its loss"
    )

    default_line_cost_per_km: Amount | None = Field(
        default=None, description="For a line with no cost; by default it goes by voltage"
    )
    default_line_cost: Amount = Field(
        default=1_000_000, description="For a line with no cost and no length"
    )
    default_busbar_cost: Amount | None = Field(
        default=None, description="For a busbar with no cost; by default it goes by voltage"
    )
    default_generator_cost: Amount = Field(
        default=2_000_000, description="For a generator with no cost"
    )
    default_other_cost: Amount = Field(
        default=50_000, description="For any other component with no cost"
    )
    default_line_trips_per_year: Amount = Field(
        default=0.5, gt=0, description="Forced outages a year of a line, where records are too few"
    )
    default_fault_probability: Probability | None = Field(
        default=None,
        description="Yearly, where none is given or modelled; by default 0.0053, "
        "and a transformer's goes by voltage",
    )
    default_breaker_probability: Probability = Field(
        default=0.01, description="That a breaker fails to open, before its own operations count"
    )

    overhauled_breaker_probability: Probability = Field(
        default=0.002, description="That an overhauled breaker fails to open"
    )
    new_unit_probability: Probability = Field(
        default=0.001, description="The yearly fault probability of an asset once replaced"
    )
