"""The `[reliability]` section of gridhealth.toml."""

from datetime import date
from pathlib import Path

from dateutil.relativedelta import relativedelta
from pydantic import BaseModel, ConfigDict, Field


class ConditionSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    limits_file: Path | None = Field(
        None, description="A TOML file whose grading tables replace the shipped ones of that name"
    )
    weights_file: Path | None = Field(
        None, description="A TOML file whose network weights and priors replace the shipped ones"
    )
    gas_valid_years: float = Field(2, gt=0, le=100, description="Years that a gas result counts")
    oil_valid_years: float = Field(
        3, gt=0, le=100, description="Years that an oil quality or particle result counts"
    )
    inspection_valid_years: float = Field(
        3, gt=0, le=100, description="Years that an inspection counts"
    )
    electrical_valid_years: float = Field(
        8, gt=0, le=100, description="Years that an electrical test counts"
    )
    paper_valid_years: float = Field(
        10, gt=0, le=100, description="Years that a paper or DBDS result counts"
    )
    thin_evidence_share: float = Field(
        0.75,
        ge=0,
        lt=1,
        description="With this share of the 14 techniques or less, criticality is what they prove",
    )
    acetylene_noise_ppm: float = Field(
        0.5, ge=0, description="Acetylene must rise by more than this to count as rising"
    )

    def oldest_valid_day(self, technique: str, as_of: date) -> date:
        """A result still counts on its last anniversary."""
        years = {
            **dict.fromkeys(("dissolved_gas", "tap_changer_gas"), self.gas_valid_years),
            **dict.fromkeys(("oil_quality", "tap_changer_oil", "particles"), self.oil_valid_years),
            **dict.fromkeys(("paper_dp", "dbds"), self.paper_valid_years),
            **dict.fromkeys(
                ("inspection", "bushing_inspection", "infrared", "loading"),
                self.inspection_valid_years,
            ),
        }.get(technique, self.electrical_valid_years)
        return as_of - relativedelta(months=round(12 * years))
