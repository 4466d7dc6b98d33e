"""The dashboard job: a zip that Superset imports."""

from pathlib import Path
from zipfile import ZipFile

from pipeline.jobs.admin import database
from pipeline.project import Project
from pipeline.report import dashboard
from pipeline.resources import sql


def write(project: Project, path: Path | None = None, language: str | None = None) -> Path:
    """Also makes the read-only role that the dashboard logs in as. Its password is left out."""
    path = path or project.root / "superset-dashboard.zip"
    url = database.url(project, read_only=True, needs_password=False)
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        columns = transaction.rows(sql("report/mart_columns"))
        attributes = transaction.column(sql("report/attribute_names"))
    language = language or project.config.report.language
    with ZipFile(path, "w") as archive:
        for name, text in dashboard.files(url, columns, language, attributes):
            archive.writestr(name, text)
    return path
