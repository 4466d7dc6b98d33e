"""gridhealth's Airflow DAGs: gridhealth_nightly and gridhealth_backfill.

Copy this file to your DAGs folder. Wherever Airflow parses DAGs or runs tasks, install gridhealth
and set GRIDHEALTH_PROJECT to the project's folder.
"""

try:
    from pipeline.dags import backfill, nightly
except ModuleNotFoundError:  # A checkout keeps dags/ beside the package.
    from dags import backfill, nightly

gridhealth_nightly = nightly.build()
gridhealth_backfill = backfill.build()
