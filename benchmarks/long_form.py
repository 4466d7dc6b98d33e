"""A year of hourly readings of 290 transformers as a historian's long export, beside the wide."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from benchmarks import harness

_TAGS = {"load_mva": "MVA", "ambient_c": "TAMB", "top_oil_c": "OILTEMP"}
_CHECKSUM = """
    SELECT sum(hashtext((transformer_id, measured_at, load_mva, ambient_c, top_oil_c)::text))
    FROM core.loading
"""


def write_long(wide: Path, long: Path) -> int:
    """All the loads come first, so that a row's lines lie as far apart as can be."""
    types = {"measured_at": pa.string()} | dict.fromkeys(_TAGS, pa.float64())
    as_text = pyarrow.csv.ConvertOptions(column_types=types)
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    count = 0
    with long.open("wb") as file:
        file.write(b"Tag,Timestamp,Value\n")
        for column, quantity in _TAGS.items():
            for batch in pyarrow.csv.open_csv(wide, convert_options=as_text):
                rows = batch.filter(batch[column].is_valid())
                tags = pc.binary_join_element_wise(rows["transformer_id"], quantity, ".")
                lines = pa.table([tags, rows["measured_at"], rows[column]], names=list("abc"))
                pyarrow.csv.write_csv(lines, file, options)
                count += len(lines)
    return count


def measure(transformers: int = harness.USUAL_UNITS, days: int = 365) -> dict[str, float]:
    """Each form loads into a warehouse of its own, and both must hold the same."""
    figures: dict[str, float] = {}
    contents = set()
    for form in ("wide", "long"):
        with harness.running_project() as (root, warehouse):
            harness.write_records(root, transformers)
            harness.write_loading(transformers, days, root / "wide.csv", root / "day.csv")
            if form == "long":
                figures["long_lines"] = write_long(root / "wide.csv", root / "long.csv")
            harness.gridhealth(
                root, "load", "transformers", root / "inbox/transformers/synthetic.csv"
            )
            usage = harness.gridhealth(root, "load", "loading", root / f"{form}.csv")
            with warehouse.transaction() as transaction:
                figures["rows"] = transaction.value("SELECT count(*) FROM core.loading")
                contents.add(transaction.value(_CHECKSUM))
        figures |= {f"{form}_seconds": usage.seconds, f"{form}_peak_mb": usage.peak_mb}
    assert len(contents) == 1, "the two forms loaded other values"
    return figures | {"times_wide": figures["long_seconds"] / figures["wide_seconds"]}
