"""The third format: urgency, reasons in any language, and the one rule for evidence."""

from alembic import op

from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.migrate import apply_folder

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    apply_folder(Transaction(op.get_bind().connection.cursor()), revision)
