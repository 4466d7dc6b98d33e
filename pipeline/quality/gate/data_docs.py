"""Great Expectations' Data Docs for the suites and for stored results, readable offline."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, PackageLoader

from pipeline.datasets import DATASETS
from pipeline.quality.gate import engine, suite
from pipeline.quality.gate.suite import Rule, Suite
from pipeline.quality.gate.validator import Check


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
    view = engine.page_view()
    view.env.loader = ChoiceLoader([PackageLoader(__package__), view.env.loader])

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

    for name, rules in loaded.items():
        document = engine.suite_page(name, list(map(_shown, rules.rules)))
        write(f"expectations/{name}.html", name, document)

    # A batch with no rows ran no expectation, and has nothing to show.
    batches = sorted((r for r in results if r.checks), key=lambda r: r.batch_id, reverse=True)
    for batch in batches:
        write(
            f"validations/{batch.batch_id}.html",
            f"Batch {batch.batch_id}: {batch.source}",
            _validation_page(batch, loaded[batch.dataset]),
        )

    index = folder / "index.html"
    html = view.env.get_template("offline_index.j2").render(
        title="Index", home="index.html", datasets=loaded, batches=list(map(_summary, batches))
    )
    index.write_text(html, encoding="utf-8")
    return index


def _shown(rule: Rule) -> engine.Expectation:
    # Only the rule's sentence is shown, and that says "tomorrow": any instant will do here.
    expectation = rule.expectation(tomorrow=datetime.max.replace(tzinfo=UTC))
    return replace(expectation, description=escape(rule.name, quote=False))  # Rendered as markup.


def _summary(batch: BatchResult) -> dict[str, Any]:
    return {
        "id": batch.batch_id,
        "dataset": batch.dataset,
        "source": batch.source,
        "checked": f"{batch.checked_at.astimezone(UTC):%Y-%m-%d %H:%M}",
        "met": sum(check.rows_failed == 0 for check in batch.checks),
        "total": len(batch.checks),
    }


def _validation_page(batch: BatchResult, loaded: Suite) -> Any:
    rules = {rule.name: rule for rule in loaded.rules}
    counts = [
        (_shown(rules.get(check.name) or _stand_in(check)), check.rows_checked, check.rows_failed)
        for check in batch.checks
    ]
    run_name = f"batch {batch.batch_id}"
    return engine.validation_page(batch.dataset, batch.source, run_name, batch.checked_at, counts)


def _stand_in(check: Check) -> Rule:
    """For a rule that the suite no longer has: its stored sentence is all that is left."""
    kwargs = {"column": check.column or "all columns", "value_set": []}
    return Rule(check.name, "", "expect_column_values_to_be_in_set", kwargs, ())
