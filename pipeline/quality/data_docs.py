"""Great Expectations' Data Docs for the suites and for stored results, readable offline."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, PackageLoader

from pipeline.datasets import DATASETS
from pipeline.quality import runtime, suite
from pipeline.quality.gate import Check
from pipeline.quality.suite import Rule, Suite


@dataclass(frozen=True)
class BatchResult:
    """A batch's checks, each summed over the batch's chunks."""

    batch_id: int
    dataset: str
    source: str
    """The file or source, as the user knows it."""
    checked_at: datetime
    checks: Sequence[Check]


def build(results: Iterable[BatchResult], folder: Path, suites: Path | None = None) -> Path:
    """Write a page for each suite and each batch under `folder`, and return the index's path.

    Pages of batches that an earlier call wrote, and that are not in `results`, are removed.
    """
    runtime.context()
    from great_expectations.render.renderer import (
        ExpectationSuitePageRenderer,
        ValidationResultsPageRenderer,
    )
    from great_expectations.render.view import DefaultJinjaPageView

    view = DefaultJinjaPageView()
    view.env.loader = ChoiceLoader([PackageLoader(__package__), view.env.loader])  # type: ignore[list-item]

    def write(page: str, title: str, document: Any) -> None:
        html = view.render(document, template="offline.j2", title=title, home="../index.html")
        # The renderer links to a suite from the depth of its own site's folders.
        html = html.replace('href="../../../../expectations/', 'href="../expectations/')
        (folder / page).write_text(html, encoding="utf-8")

    loaded = {name: suite.load(dataset, suites) for name, dataset in DATASETS.items()}
    for part in ("expectations", "validations"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for page in (folder / "validations").glob("*.html"):
        if page.stem.isdigit():
            page.unlink()

    renderer = ExpectationSuitePageRenderer()
    for name, rules in loaded.items():
        write(f"expectations/{name}.html", name, renderer.render(_suite(name, rules)))

    # A batch with no rows ran no expectation, and has nothing to show.
    batches = sorted((r for r in results if r.checks), key=lambda r: r.batch_id, reverse=True)
    for batch in batches:
        write(
            f"validations/{batch.batch_id}.html",
            f"Batch {batch.batch_id}: {batch.source}",
            ValidationResultsPageRenderer().render(_validation(batch, loaded[batch.dataset])),
        )

    index = folder / "index.html"
    html = view.env.get_template("offline_index.j2").render(
        title="Index", home="index.html", datasets=loaded, batches=list(map(_summary, batches))
    )
    index.write_text(html, encoding="utf-8")
    return index


def _suite(name: str, loaded: Suite) -> Any:
    from great_expectations import ExpectationSuite

    return ExpectationSuite(name, expectations=[_configuration(rule) for rule in loaded.rules])


def _configuration(rule: Rule) -> Any:
    # Only the rule's sentence is shown, and that says "tomorrow": any instant will do here.
    configuration = rule.configuration(tomorrow=datetime.max.replace(tzinfo=UTC))
    configuration.description = escape(rule.name, quote=False)  # It is rendered as markup.
    return configuration


def _summary(batch: BatchResult) -> dict[str, Any]:
    return {
        "id": batch.batch_id,
        "dataset": batch.dataset,
        "source": batch.source,
        "checked": f"{batch.checked_at.astimezone(UTC):%Y-%m-%d %H:%M}",
        "met": sum(check.rows_failed == 0 for check in batch.checks),
        "total": len(batch.checks),
    }


def _validation(batch: BatchResult, loaded: Suite) -> Any:
    """The stored sums, as the result that one validation of the whole batch would have given."""
    from great_expectations import RunIdentifier, __version__
    from great_expectations.core import ExpectationSuiteValidationResult
    from great_expectations.validator.validator import calc_validation_statistics

    rules = {rule.name: rule for rule in loaded.rules}
    results = [_result(check, rules.get(check.name)) for check in batch.checks]
    statistics = calc_validation_statistics(results)
    return ExpectationSuiteValidationResult(
        success=statistics.success,
        results=results,
        suite_name=batch.dataset,
        statistics=statistics._asdict(),
        meta={
            "great_expectations_version": __version__,
            "batch_spec": {"data_asset_name": batch.source},
            "run_id": RunIdentifier(f"batch {batch.batch_id}", batch.checked_at),
        },
    )


def _result(check: Check, rule: Rule | None) -> Any:
    from great_expectations.core import ExpectationValidationResult

    if rule is None:  # The suite has been edited since: the stored sentence is all that is left.
        kwargs = {"column": check.column, "value_set": []}
        rule = Rule(check.name, "", "expect_column_values_to_be_in_set", kwargs, (check.column,))
    return ExpectationValidationResult(
        success=check.rows_failed == 0,
        expectation_config=_configuration(rule),
        result={
            "element_count": check.rows_checked,
            "unexpected_count": check.rows_failed,
            "unexpected_percent": 100 * check.rows_failed / max(check.rows_checked, 1),
        },
    )
