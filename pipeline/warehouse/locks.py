"""Taking turns at long work that is done on other connections."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from pipeline.warehouse.connection import Warehouse, WarehouseUnavailableError

log = logging.getLogger(__name__)


@contextmanager
def turn(warehouse: Warehouse, name: str) -> Iterator[None]:
    """Wait until no other process has this turn, and keep it until the block ends.

    The transaction that holds it has nothing to do. So it is exempt from the server's timeouts,
    and if a pooler or a firewall ends it all the same, the block's own work stands.
    """
    is_done = False
    try:
        with warehouse.transaction() as transaction:
            transaction.execute(
                "SELECT set_config(name, '0', true) FROM pg_settings "
                "WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout')"
            )
            transaction.lock(name)
            yield
            is_done = True
    except WarehouseUnavailableError as error:
        if not is_done:
            raise
        log.debug("the turn of %s ended early: %s", name, error)
