"""Great Expectations, started once and kept quiet."""

import gc
import logging
import os
import threading
import warnings
from functools import cache
from typing import Any

_STARTING = threading.Lock()


def context() -> Any:
    """The in-memory data context. The first call takes seconds; any thread may make it."""
    with _STARTING:
        return _start()


@cache
def _start() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"  # Read during the import.
    warnings.filterwarnings("ignore", module=r"great_expectations(\.|$)")
    warnings.filterwarnings("ignore", message="Series.values returning an ndarray that drops")
    # Its failures reach us as results, and the user as one GridhealthError.
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)

    # The import makes many lasting objects, and collecting among them is a third of its time.
    gc.disable()
    try:
        import great_expectations as gx
        from great_expectations.data_context.types import base
    finally:
        gc.freeze()
        gc.enable()

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return gx.get_context(project_config=config, mode="ephemeral")
