"""Each dataset, declared once: columns, units, key and synonyms."""

from pipeline.datasets import field, grid, laboratory, operations, outages, registry, scada
from pipeline.datasets.model import Column, Dataset, Kind

__all__ = ["DATASETS", "REGISTRIES", "Column", "Dataset", "Kind"]

# These name the assets, so they load before the records that refer to them.
REGISTRIES = (registry.TRANSFORMERS, registry.LINES, grid.NETWORK_COMPONENTS, registry.ALIASES)

DATASETS: dict[str, Dataset] = {
    dataset.name: dataset
    for dataset in (
        *REGISTRIES,
        laboratory.CHROMATOGRAPHY,
        laboratory.OIL_TESTS,
        field.ELECTRICAL_TESTS,
        field.INSPECTIONS,
        field.GRADES,
        operations.WORK_ORDERS,
        operations.EVENTS,
        operations.DECISIONS,
        scada.LOADING,
        scada.HARMONICS,
        outages.OUTAGES,
        outages.LINE_LIFETIMES,
        grid.NETWORK_LINKS,
        grid.BREAKER_OPERATIONS,
    )
}
