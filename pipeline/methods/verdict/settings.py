"""The `[verdict]` section of gridhealth.toml, and the rules of rules.toml that it can change."""

import tomllib
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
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
Share = Annotated[float, Field(ge=0, le=1)]


def _in_order(limits: tuple[float, ...], *, way: str) -> tuple[float, ...]:
    if list(limits) != sorted(limits, reverse=way == "fall"):
        raise ValueError(f"the limits must {way}")
    return limits


_Rising, _Falling = (AfterValidator(partial(_in_order, way=way)) for way in ("rise", "fall"))


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class FindingRule(_Section):
    when: tuple[str, ...] = ()
    mode: Mode | None = None
    verdict: Verdict
    remedy: Remedy
    days: int = Field(ge=0, le=36_500)
    rate: Rate | None = None
    heat: bool = False
    asks: tuple[Technique, ...] = ()
    needs: tuple[Technique, ...] = ()

    def is_met(self, name: str, facts: frozenset[str]) -> bool:
        return f"graded {name}" in facts or any(facts.issuperset(one.split()) for one in self.when)


class SubjectRule(_Section):
    mode: Mode
    mended_by: tuple[str, ...] = ()
    hidden_by: tuple[str, ...] = ()
    also_mended: dict[str, str] = {}
    proof_days: int = 0
    valid_days: int | None = None
    yields_to_grade: bool = True
    needs_proof: bool = True
    witnesses: bool = False
    is_permanent: bool = False
    needs_service: bool = False
    is_event: bool = False
    grades: tuple[Technique, ...] = ()


class GasRule(_Section):
    typical: NonNegativeFloat
    step: NonNegativeFloat
    serious: PositiveFloat
    grave: PositiveFloat

    @property
    def least_ppm(self) -> float:
        """Return the level under which a difference is mostly rounding."""
        return max(self.step / 4, 1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.serious > self.grave:
            raise ValueError("serious must not be over grave")
        return self


class Thresholds(_Section):
    """rules.toml says what each means."""

    dispute_days: PositiveInt
    repair_days: NonNegativeInt
    rounding_share: Share
    telling_figures: PositiveInt
    copy_days: NonNegativeInt
    on_file_days: NonNegativeInt
    memory_days: PositiveInt
    reopen_days: NonNegativeInt
    worse_share: NonNegativeFloat
    kept_out_days: PositiveInt
    workshop_days: PositiveInt
    service_days: PositiveInt
    energised_sample_days: Annotated[tuple[PositiveInt, ...], _Rising]
    heavy_fault_ka: PositiveFloat
    heavy_fault_ka2s: PositiveFloat
    noise_share: NonNegativeFloat
    creep_share: Share
    steady_days: PositiveInt
    rise_days: PositiveInt
    climb_steps: int = Field(ge=2)
    levelling_share: Share
    fall_share: Share
    slip_factor: PositiveFloat
    seep_back_share: Share
    fewest_gases: int = Field(ge=1, le=5)
    monitor_readings: int = Field(ge=4)
    contradicting_samples: int = Field(ge=2)
    same_oil_days: NonNegativeInt
    shift_transformers: int = Field(ge=5)
    shift_factor: Annotated[tuple[Annotated[float, Field(gt=1)], float], _Rising]
    shift_share: Share
    shift_errors: PositiveFloat
    shift_days: PositiveInt
    same_shift_days: NonNegativeInt
    fewest_peers: PositiveInt
    own_percentile_transformers: int = Field(ge=10)
    sister_days: tuple[PositiveInt, PositiveInt]
    sister_memory_days: NonNegativeInt
    runaway_ethylene_ppm: PositiveFloat
    coking_methane_share: Share
    stray_gassing_years: NonNegativeFloat
    sealed_oxygen_ppm: PositiveFloat
    grave_breakdown_share: NonNegativeFloat
    dbds_ppm: Annotated[tuple[float, float], _Rising]
    passivator_ppm: PositiveFloat
    paper_dp: Annotated[tuple[float, float, float], _Falling]
    sound_paper_dp: PositiveFloat
    young_paper_years: NonNegativeFloat
    least_paper_years: NonNegativeFloat
    ageing_factor: Annotated[tuple[float, float], _Rising]
    ageing_days: PositiveInt
    top_oil_c: Annotated[tuple[float, float, float], _Rising]
    hot_spot_c: Annotated[tuple[float, float, float], _Rising]
    highest_hot_spot_c: PositiveFloat
    core_megohm: Annotated[tuple[float, float, float], _Falling]
    leakage_reactance_pct: Annotated[tuple[float, float, float, float], _Rising]
    bushing_power_factor: Annotated[tuple[float, float, float], _Rising]
    bushing_base_pct: Annotated[tuple[PositiveFloat, PositiveFloat], _Rising]
    bushing_capacitance_pct: Annotated[tuple[float, float, float], _Rising]
    bushing_step_pct: tuple[PositiveFloat, PositiveFloat]
    outage_remedies: tuple[Remedy, ...]


class TechniqueRule(_Section):
    mode: Mode
    years: float | None = Field(None, gt=0, le=100)
    outage: bool = False
    grades: tuple[str, str, str] = ("", "", "")


class Rules(_Section):
    findings: dict[str, FindingRule]
    subjects: dict[str, SubjectRule]
    gases: dict[str, GasRule]
    limits: Thresholds
    tests: dict[Technique, TechniqueRule]

    def subject_of(self, technique: Technique) -> str:
        """Name the subject that a test's grades belong to."""
        return next(name for name, rule in self.subjects.items() if technique in rule.grades)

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
    typical_gas: Literal["ieee", "fleet"] = Field(
        "ieee", description='Whose 90th percentiles make a gas unusual: "ieee" or your "fleet"'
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
    # The conditions and the subjects are the rule itself, and their words are no public promise.
    changeable = [name for name in tables if name != "subjects"]
    for table, rows in changes.items():
        if table not in changeable:
            raise ValueError(f"{table} is unknown; the tables are {', '.join(changeable)}")
        for name, change in rows.items():
            if name not in tables[table]:
                raise ValueError(f"{table}.{name} is unknown; use {', '.join(tables[table])}")
            shipped = tables[table][name]
            are_rows = isinstance(shipped, dict) and isinstance(change, dict)
            if are_rows and "when" in change:
                raise ValueError(f"{table}.{name}.when cannot be changed; change its limits")
            tables[table][name] = shipped | change if are_rows else change
    return Rules.model_validate(tables)


@cache
def _shipped() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("rules.toml").read_text(encoding="utf-8"))
