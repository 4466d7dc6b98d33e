"""The first format: raw, core, work and mart."""

from alembic import op

from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.migrate import apply_folder

revision = "0001"
down_revision = None


def upgrade() -> None:
    apply_folder(Transaction(op.get_bind().connection.cursor()), revision)
