"""A project under test, driven as a user drives it."""

import contextlib
import io
import logging
import os
import subprocess
import sys
from dataclasses import dataclass
from unittest import mock

import pandas as pd

from pipeline.cli.app import main
from pipeline.jobs.admin import init
from pipeline.project import Project
from pipeline.warehouse import frames
from pipeline.warehouse.connection import URL_VARIABLE, Warehouse

RESULT_COLUMNS = """
    SELECT table_schema || '.' || table_name AS name,
        string_agg(quote_ident(column_name), ', ' ORDER BY ordinal_position) AS columns
    FROM information_schema.columns
    WHERE table_schema IN ('core', 'mart') AND column_name NOT LIKE '%batch_id'
        AND table_name NOT IN (
            'score_run', 'load_quality', 'source_status', 'quality_check', 'dim_date',
            'data_alert', 'doubted_record', 'advice_log', 'timeline'
        )
    GROUP BY 1
"""


@dataclass
class Done:
    code: int
    out: str
    err: str


def gridhealth(*arguments):
    """Run the command line in this process, which spares the imports."""
    out, err = io.StringIO(), io.StringIO()
    logger = logging.getLogger("pipeline")
    code = 0
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch("sys.argv", ["gridhealth", *map(str, arguments)]),
        mock.patch("signal.signal"),
        mock.patch.multiple(logger, handlers=[], propagate=True),
    ):
        try:
            main()
        except SystemExit as ended:
            code = ended.code or 0
            if isinstance(code, str):
                print(code, file=err)
                code = 1
    return Done(code, out.getvalue(), err.getvalue())


def _without_report(arguments):
    """A report takes seconds, so a test's run writes one only with --report."""
    first, *rest = map(str, arguments)
    return [first, *["--no-report"] * (first == "run"), *rest]


class Workspace:
    def __init__(self, root, url):
        self.root = root
        self.url = url
        self.warehouse = Warehouse(url)
        init.create(root)

    @property
    def project(self):
        return Project.open(self.root)

    @property
    def environment(self):
        return {**os.environ, URL_VARIABLE: self.url}

    def configure(self, toml):
        (self.root / "gridhealth.toml").write_text(toml, encoding="utf-8")

    def write(self, name, content):
        """A file in the project, from text, a frame or a list of dicts."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        path.write_text(text, encoding="utf-8")
        return path

    def inbox(self, dataset, content, name="rows.csv"):
        return self.write(f"inbox/{dataset}/{name}", content)

    def cli(self, *arguments, code=0):
        """Run a command, and require its exit code."""
        with mock.patch.dict(os.environ, {URL_VARIABLE: self.url}):
            done = gridhealth("-C", self.root, *_without_report(arguments))
        assert done.code == code, done.err
        return done

    def load(self, dataset, content, *flags, name=None, code=0):
        """Write a file, by default under a new name, and load it."""
        name = name or f"{dataset}-{len(list(self.root.glob('*.csv')))}.csv"
        return self.cli("load", dataset, self.write(name, content), *flags, code=code)

    def counts(self):
        """Rows read, loaded, unchanged and rejected in the newest batch."""
        return self.rows(
            "SELECT rows_read, rows_loaded, rows_unchanged, rows_rejected FROM mart.load_quality "
            "ORDER BY batch_id DESC LIMIT 1"
        )[0]

    def spawn(self, *arguments):
        """Start a command in a process of its own."""
        command = [sys.executable, "-m", "pipeline", "-C", self.root, *_without_report(arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, env=self.environment, **pipes)

    def sql(self, statement):
        """A query's result as a frame."""
        with self.warehouse.transaction(read_only=True) as transaction:
            return frames.select(transaction, statement)

    def rows(self, statement):
        """A query's result as a list of tuples."""
        with self.warehouse.transaction(read_only=True) as transaction:
            transaction.execute(statement)
            return transaction.cursor.fetchall()

    def results(self):
        """Every core and result table, without what differs from run to run: ids and clocks."""
        return {
            name: self.rows(f"SELECT {columns} FROM {name} ORDER BY {columns}")
            for name, columns in self.rows(RESULT_COLUMNS)
        }
