"""Alembic's entry point: pipeline.warehouse.migrate hands it an open transaction."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table_schema="work")
context.run_migrations()
