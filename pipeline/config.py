"""gridhealth.toml."""

from pydantic import BaseModel, ConfigDict

from pipeline.methods.condition.settings import ConditionSettings
from pipeline.methods.grid.settings import GridSettings
from pipeline.methods.life.settings import LifeSettings
from pipeline.methods.thermal.settings import ThermalSettings


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    timezone: str = "UTC"
    reliability: ConditionSettings = ConditionSettings()
    life: LifeSettings = LifeSettings()
    thermal: ThermalSettings = ThermalSettings()
    grid: GridSettings = GridSettings()
