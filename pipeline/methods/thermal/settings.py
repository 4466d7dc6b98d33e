"""The `[thermal]` section of gridhealth.toml."""

from pydantic import BaseModel, ConfigDict


class ThermalSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
