"""gridhealth.toml."""

import difflib
import tomllib
from datetime import time
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.methods.plan.settings import PlanSettings
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply.settings import SupplySettings
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.methods.standards.grading.settings import ConditionSettings
from pipeline.methods.standards.thermal.settings import ThermalSettings
from pipeline.methods.verdict.settings import VerdictSettings
from pipeline.sources.options import ReadOptions, Timezone
from pipeline.words import catalogue

FILE_NAME = "gridhealth.toml"
Language = Annotated[str, AfterValidator(catalogue.known)]


def _known_dataset(name: str) -> str:
    if name not in DATASETS:
        raise ValueError(f'"{name}" is no dataset; {suggest(name, list(DATASETS))}')
    return name


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Source(ReadOptions):
    """A `[sources.NAME]` section: where the rows are, besides how to read them."""

    dataset: Annotated[str, AfterValidator(_known_dataset)] = Field(
        description="The dataset that it feeds"
    )
    files: str | None = Field(
        None, repr=False, description="A path, glob or URL. Give one of files, url and connection"
    )
    url: str | None = Field(
        None,
        repr=False,
        description="A database's SQLAlchemy URL; ${NAME} is read from the environment",
    )
    connection: str | None = Field(None, description="The id of an Airflow connection")
    query: str | None = Field(None, description="The SELECT that a database source runs")
    watermark: str | None = Field(
        None, description="The query's column that grows with each new or changed row"
    )
    lists_all: bool = Field(
        False,
        description="The query lists all there is, so a row that it no longer gives is removed",
    )
    snapshots: bool = Field(
        False, description="Each file is the whole truth on its date, and the newest stands"
    )
    compare_every_days: int | None = Field(
        None,
        ge=1,
        le=3660,
        description="With a watermark: read everything this often, and remove the deleted rows",
    )
    look_back: float | None = Field(
        None,
        ge=0,
        description="How far behind the watermark to read again: days (7), or ids (1000)",
    )
    retries: int = Field(
        3, ge=0, le=10, description="How often to try again after a passing fault of the server"
    )
    system: str | None = Field(
        None, description="Whose aliases its ids are; by default the source's name"
    )
    priority: int = Field(0, description="Where two sources disagree, the higher stands")
    register_assets: bool = Field(
        False, description="Add unknown ids to the registry, and quarantine none for that"
    )
    stale_after_days: float | None = Field(
        None, gt=0, description="It is stale after this long with nothing new"
    )

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if sum(place is not None for place in (self.files, self.url, self.connection)) != 1:
            raise ValueError("give exactly one of files, url and connection")
        if self.files is None and not self.query:
            raise ValueError("a database source needs a query")
        if self.files is not None and (self.query or self.watermark):
            raise ValueError("query and watermark are for a database source: remove them")
        if self.watermark and DATASETS[self.dataset].is_snapshot:
            raise ValueError(f"{self.dataset} is read whole each time: remove watermark")
        if self.watermark and (self.lists_all or self.snapshots):
            raise ValueError(
                "a source that lists all there is must be read whole: remove watermark, or use "
                "compare_every_days instead"
            )
        if self.attributes and self.dataset not in ("transformers", "lines", "network_components"):
            raise ValueError("attributes are for transformers, lines and network_components")
        if self.compare_every_days and not self.watermark:
            raise ValueError("compare_every_days needs a watermark: without one, use lists_all")
        return self

    def read_options(self) -> ReadOptions:
        given = self.model_fields_set & set(ReadOptions.model_fields)
        return ReadOptions(**{name: getattr(self, name) for name in given})


class QualitySettings(Section):
    max_rejected_share: float = Field(
        0.2, ge=0, le=1, description="A batch with a greater share of bad rows fails whole"
    )
    min_rows: int = Field(30, ge=1, description="Smaller batches are not judged by that share")
    suites: Path | None = Field(
        None, description="A folder of DATASET.json suites that replace the built-in ones"
    )


class HistorySettings(Section):
    keep_days: int | None = Field(
        None,
        ge=0,
        description="Delete scores this many days older than the newest; unset keeps all",
    )
    keep_month_ends: bool = Field(True, description="Month-ends outlive keep_days")
    keep_raw_days: int | None = Field(
        None,
        ge=0,
        description="Days that raw keeps a batch's rows, and so that it can be rolled back; "
        "unset keeps all",
    )
    rescore_dates: int = Field(
        7,
        ge=0,
        description="How many earlier dates a run scores again when late records affect them",
    )


class ReportSettings(Section):
    language: Language = Field(
        "en", description='Language of report, dashboard, `explain` and notifications: "en" or "pt"'
    )
    refresh: bool = Field(True, description="Each nightly run writes the report anew")
    currency: str = Field(
        "", max_length=8, description='Shown before money, such as "R$"; nothing is converted'
    )


class ScheduleSettings(Section):
    at: time = Field(time(2), description="When Airflow starts the nightly run, in local time")
    shards: int = Field(
        1, ge=1, le=256, description="How many tasks share the fleet's gas and thermal series"
    )
    retries: int = Field(2, ge=0, description="How often Airflow tries a broken-off task again")
    timeout_hours: float = Field(4, gt=0, description="Airflow stops a task that runs this long")


class Config(Section):
    timezone: Timezone = Field(
        "UTC", description="Where days begin and end, and the zone of times that state none"
    )
    sources: dict[str, Source] = {}
    quality: QualitySettings = QualitySettings()
    history: HistorySettings = HistorySettings()
    schedule: ScheduleSettings = ScheduleSettings()
    reliability: ConditionSettings = ConditionSettings()
    verdict: VerdictSettings = VerdictSettings()
    life: LifeSettings = LifeSettings()
    thermal: ThermalSettings = ThermalSettings()
    grid: GridSettings = GridSettings()
    supply: SupplySettings = SupplySettings()
    plan: PlanSettings = PlanSettings()
    report: ReportSettings = ReportSettings()


def read(path: Path) -> Config:
    """The config in a file, with its paths resolved against the file's folder."""
    try:
        config = Config.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except UnicodeDecodeError:
        raise GridhealthError(f"{path} is not UTF-8: save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise GridhealthError(f"{path} is not valid TOML: {error}") from None
    except ValidationError as error:
        raise GridhealthError(f"{path}: {explain(error)}") from None
    resolved: Config = _resolve_paths(config, path.parent)
    return resolved


def suggest(word: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(word, known, n=1)
    return f'did you mean "{nearest[0]}"?' if nearest else f"use one of {', '.join(known)}"


def explain(error: ValidationError) -> str:
    """Each mistake by its key, without its value: that may be a URL with a password."""
    model = Source if error.title == Source.__name__ else Config
    return "; ".join(_explain_one(model, one) for one in error.errors())


def _explain_one(model: Any, error: Any) -> str:
    *parents, last = error["loc"] or ("",)
    key = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        return f"{key} is no setting; {suggest(str(last), _keys_under(model, parents))}"
    if error["type"] == "missing":
        return f"{key} is missing: add it"
    return f"{key}: {error['msg'].removeprefix('Value error, ')}".removeprefix(": ")


def _keys_under(model: Any, location: list[Any]) -> list[str]:
    for part in location:
        if part in model.model_fields:
            annotation = model.model_fields[part].annotation
            inner = (annotation, *get_args(annotation))
            model = next((kind for kind in inner if hasattr(kind, "model_fields")), model)
    return list(model.model_fields)


def _resolve_paths(value: Any, root: Path) -> Any:
    if isinstance(value, Path):
        return root / value.expanduser()
    if isinstance(value, BaseModel):
        given = value.model_fields_set
        return value.model_copy(update={n: _resolve_paths(getattr(value, n), root) for n in given})
    return value
