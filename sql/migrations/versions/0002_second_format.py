"""The second format: verdicts, alerts, supply, the work plan and the backtest."""

from alembic import op

from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.migrate import apply_folder

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    apply_folder(Transaction(op.get_bind().connection.cursor()), revision)
