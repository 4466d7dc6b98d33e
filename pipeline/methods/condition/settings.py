"""The `[reliability]` section of gridhealth.toml."""

from pydantic import BaseModel, ConfigDict


class ConditionSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
