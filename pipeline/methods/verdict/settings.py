"""The `[verdict]` section of gridhealth.toml, and the rules of rules.toml that it can change."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    ValidationError,
    field_validator,
    model_validator,
)

from pipeline.words.codes import Mode, Remedy, Technique, Verdict

# A finding with one of these rates can end in a failure at any time.
DANGEROUS_RATES = ("arcing_rate", "active_fault_rate", "grade_e_rate", "gassing_rate")
Rate = Literal[
    "arcing_rate", "active_fault_rate", "grade_e_rate", "gassing_rate", "defect_rate", "watch_rate"
]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class FindingRule(_Section):
    mode: Mode | None = None
    verdict: Verdict
    remedy: Remedy
    days: int = Field(ge=0, le=36_500)
    rate: Rate | None = None
    heat: bool = False


class GasRule(_Section):
    typical: NonNegativeFloat
    step: NonNegativeFloat
    serious: PositiveFloat
    grave: PositiveFloat

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.serious > self.grave:
            raise ValueError("serious must not be over grave")
        return self


class Thresholds(_Section):
    noise_share: NonNegativeFloat
    steady_days: int = Field(ge=1)
    runaway_ethylene_ppm: PositiveFloat
    stray_gassing_years: NonNegativeFloat
    grave_breakdown_share: NonNegativeFloat
    paper_dp: tuple[float, float, float]
    least_paper_years: NonNegativeFloat
    dbds_ppm: tuple[float, float]
    passivator_ppm: PositiveFloat
    ageing_factor: tuple[float, float]
    bushing_power_factor: tuple[float, float, float]
    bushing_capacitance_pct: tuple[float, float, float]
    outage_remedies: tuple[Remedy, ...]

    @field_validator("dbds_ppm", "ageing_factor", "bushing_power_factor", "bushing_capacitance_pct")
    @classmethod
    def _rising(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if list(limits) != sorted(limits):
            raise ValueError("the limits must rise")
        return limits

    @field_validator("paper_dp")
    @classmethod
    def _falling(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if list(limits) != sorted(limits, reverse=True):
            raise ValueError("the limits must fall")
        return limits


class TechniqueRule(_Section):
    mode: Mode
    years: float | None = Field(None, gt=0, le=100)
    outage: bool = False
    grades: tuple[str, str, str] = ("", "", "")


class Rules(_Section):
    findings: dict[str, FindingRule]
    gases: dict[str, GasRule]
    limits: Thresholds
    tests: dict[Technique, TechniqueRule]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.tests[Technique.DISSOLVED_GAS].years:
            raise ValueError("tests.dissolved_gas needs its years")
        for name, finding in self.findings.items():
            if finding.verdict in (Verdict.NO_DATA, Verdict.ROUTINE):
                raise ValueError(f"findings.{name}.verdict: a finding is watch at the least")
        for technique, test in self.tests.items():
            if unknown := set(test.grades) - {"", *self.findings}:
                raise ValueError(f'tests.{technique}.grades: "{min(unknown)}" is no finding')
        return self


class VerdictSettings(_Section):
    oil_standard: Literal["iec", "ieee", "dias"] = Field(
        "iec", description='What judges the oil: "iec" (60422), "ieee" (C57.106) or "dias"'
    )
    breakdown_method: (
        Literal["iec_60156", "astm_d1816_1mm", "astm_d1816_2mm", "astm_d877"] | None
    ) = Field(None, description="For samples that state none; by default, the standard's own")
    oil_limits_file: Path | None = Field(
        None, description="A TOML file whose oil tables replace the shipped ones of that name"
    )
    rules: dict[str, dict[str, Any]] = Field(
        {}, description="Changes to the rule table, such as { gases.c2h2.grave = 35 }"
    )

    @field_validator("rules")
    @classmethod
    def _check_rules(cls, changes: dict[str, Any]) -> dict[str, Any]:
        try:
            _rules_with(changes)
        except ValidationError as error:
            first = error.errors()[0]
            place, cause = ".".join(map(str, first["loc"])), first["msg"]
            raise ValueError(
                f"{place}: {cause.removeprefix('Value error, ')}".removeprefix(": ")
            ) from None
        return changes

    def rule_table(self) -> Rules:
        return _rules_with(self.rules)


def _rules_with(changes: dict[str, dict[str, Any]]) -> Rules:
    tables = {name: dict(rows) for name, rows in _shipped().items()}
    for table, rows in changes.items():
        if table not in tables:
            raise ValueError(f"{table} is unknown; the tables are {', '.join(tables)}")
        for name, change in rows.items():
            if name not in tables[table]:
                raise ValueError(f"{table}.{name} is unknown; use {', '.join(tables[table])}")
            shipped = tables[table][name]
            are_rows = isinstance(shipped, dict) and isinstance(change, dict)
            tables[table][name] = shipped | change if are_rows else change
    return Rules.model_validate(tables)


@cache
def _shipped() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("rules.toml").read_text(encoding="utf-8"))
