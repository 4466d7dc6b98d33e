"""Airflow wiring. Each task calls a job, imported inside the task so that parsing stays fast."""
