"""Every call into Great Expectations. Several use its internals: check them when upgrading it.

It takes seconds to import, so each function imports what it needs.
"""

import copy
import logging
import os
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

_STARTING = threading.Lock()
_PASS_OR_FAIL = {"result_format": "BOOLEAN_ONLY"}
_FAILING_ROWS = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "exclude_unexpected_values": True,
    "return_unexpected_index_query": False,
}


@dataclass(frozen=True)
class Expectation:
    description: str
    """Unique in its suite."""
    type: str
    kwargs: Mapping[str, Any]


@dataclass(frozen=True)
class Summary:
    is_met: bool
    rows_failed: int | None
    """None for an expectation about the whole table."""
    observed: Any


class CannotCheckError(Exception):
    """An expectation raised an error, and so judged no row."""


def _context() -> Any:
    """The in-memory data context. The first call takes seconds; any thread may make it."""
    with _STARTING:
        return _start()


@cache
def _start() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"  # Read during the import.
    warnings.filterwarnings("ignore", module=r"great_expectations(\.|$)")
    warnings.filterwarnings("ignore", message="Series.values returning an ndarray that drops")
    # Its failures reach us as results, and the user as one GridhealthError.
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)

    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


def is_about_rows(expectation_type: str) -> bool:
    """Whether it judges each row, rather than a whole table. Raises if there is no such type."""
    return bool(getattr(_implementation(expectation_type), "map_metric", None))


def check_arguments(expectation_type: str, kwargs: Mapping[str, Any]) -> None:
    _implementation(expectation_type)(**copy.deepcopy(kwargs))


def _implementation(expectation_type: str) -> Any:
    _context()
    from great_expectations.expectations.registry import get_expectation_impl

    return get_expectation_impl(expectation_type)


def failing_rows(table: pd.DataFrame, expectations: Sequence[Expectation]) -> dict[str, np.ndarray]:
    """By description, the positions of the rows that break each expectation that any row breaks."""
    # Listing rows is slow, so it is asked only of the expectations that failed.
    results = _run(table, expectations, _PASS_OR_FAIL)
    broken = [each for each in expectations if not results[each.description].success]
    failures = {}
    for name, outcome in _run(table, broken, _FAILING_ROWS).items() if broken else ():
        positions = outcome.result.get("unexpected_index_list")
        if not positions or len(positions) != outcome.result["unexpected_count"]:
            raise CannotCheckError(f'"{name}" failed without saying which rows broke it')
        failures[name] = np.asarray(positions, dtype=np.int64)
    return failures


def summaries(table: pd.DataFrame, expectations: Sequence[Expectation]) -> dict[str, Summary]:
    """By description, how the table as a whole fares."""
    results = _run(table, expectations, {"result_format": "BASIC"})
    return {
        name: Summary(
            bool(outcome.success),
            outcome.result.get("unexpected_count"),
            outcome.result.get("observed_value"),
        )
        for name, outcome in results.items()
    }


def _run(
    table: pd.DataFrame, expectations: Sequence[Expectation], result_format: Mapping[str, Any]
) -> dict[str, Any]:
    context = _context()
    from great_expectations.core.batch import Batch
    from great_expectations.execution_engine import PandasExecutionEngine
    from great_expectations.validator.validator import Validator

    # A data source would fingerprint every row first, which costs more than the checks do.
    validator = Validator(
        PandasExecutionEngine(caching=False), data_context=context, batches=[Batch(data=table)]
    )
    results = validator.graph_validate(
        list(map(_configuration, expectations)),
        runtime_configuration={"result_format": dict(result_format)},
    )
    by_name = {r.expectation_config.description: r for r in results if r.expectation_config}
    for name in (each.description for each in expectations):
        for message in _exceptions(by_name[name].exception_info):
            raise CannotCheckError(f'"{name}" could not be checked: {message}')
    return {each.description: by_name[each.description] for each in expectations}


def _configuration(expectation: Expectation) -> Any:
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    kwargs = copy.deepcopy(dict(expectation.kwargs))
    return ExpectationConfiguration(expectation.type, kwargs, description=expectation.description)


def _exceptions(info: Any) -> Iterator[str]:
    """The messages in an `exception_info`, which is one record or one for each metric."""
    for record in [info] if "raised_exception" in info else info.values():
        if record["raised_exception"]:
            yield " ".join(str(record["exception_message"]).split())


def page_view() -> Any:
    """What turns the two kinds of page below into HTML, through its Jinja environment `env`."""
    _context()
    from great_expectations.render.view import DefaultJinjaPageView

    return DefaultJinjaPageView()


def suite_page(name: str, expectations: Sequence[Expectation]) -> Any:
    from great_expectations import ExpectationSuite
    from great_expectations.render.renderer import ExpectationSuitePageRenderer

    suite = ExpectationSuite(name, expectations=list(map(_configuration, expectations)))
    return ExpectationSuitePageRenderer().render(suite)


def validation_page(
    suite_name: str,
    source: str,
    run_name: str,
    run_at: datetime,
    counts: Sequence[tuple[Expectation, int, int]],
) -> Any:
    """From each expectation's rows checked and rows failed, as if one validation had given them."""
    from great_expectations import RunIdentifier, __version__, core
    from great_expectations.render.renderer import ValidationResultsPageRenderer
    from great_expectations.validator.validator import calc_validation_statistics

    results = [
        core.ExpectationValidationResult(
            success=failed == 0,
            expectation_config=_configuration(expectation),
            result={
                "element_count": checked,
                "unexpected_count": failed,
                "unexpected_percent": 100 * failed / max(checked, 1),
            },
        )
        for expectation, checked, failed in counts
    ]
    statistics = calc_validation_statistics(results)
    validation = core.ExpectationSuiteValidationResult(
        success=statistics.success,
        results=results,
        suite_name=suite_name,
        statistics=statistics._asdict(),
        meta={
            "great_expectations_version": __version__,
            "batch_spec": {"data_asset_name": source},
            "run_id": RunIdentifier(run_name, run_at),
        },
    )
    return ValidationResultsPageRenderer().render(validation)
