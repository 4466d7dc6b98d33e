"""The `[grid]` section of gridhealth.toml."""

from pydantic import BaseModel, ConfigDict


class GridSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
