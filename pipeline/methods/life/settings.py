"""The `[life]` section of gridhealth.toml."""

from pydantic import BaseModel, ConfigDict


class LifeSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
