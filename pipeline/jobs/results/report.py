"""The report job: from mart to a static site."""

from pathlib import Path

from pipeline import progress
from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.quality.gate import data_docs
from pipeline.report import editions, site
from pipeline.report.content import Content
from pipeline.words import catalogue


def write(project: Project, language: str | None = None, folder: Path | None = None) -> Path:
    """Write the report of the newest date scored, and give the path of its index.html."""
    config = project.config
    if (chosen := language or config.report.language) not in catalogue.languages():
        known = " or ".join(catalogue.languages())
        raise GridhealthError(f'the report has no language "{chosen}": use {known}')

    def build(files: Path) -> str:
        with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
            content = Content(transaction)
            site.write_data(content, files, config.timezone, chosen)
            batches = content.checked_batches()
        with progress.step("Writing the Data Docs"):
            data_docs.build(batches, files / "data_docs", config.quality.suites)
        site.write_code(files)
        return site.page(files, config, chosen)

    return editions.publish((folder or project.root / "report").expanduser().resolve(), build)
