"""Storing a backtest's result."""

from collections.abc import Mapping

import pandas as pd

from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction


def replace(transaction: Transaction, tables: Mapping[str, pd.DataFrame]) -> None:
    """Put `tables`, by their names in mart, in place of the last backtest's."""
    transaction.lock("backtest")
    for name, rows in tables.items():
        transaction.execute(f"DELETE FROM mart.{frames.quoted(name)}")
        frames.insert(transaction, f"mart.{frames.quoted(name)}", rows)
