"""Small files that would take minutes or gigabytes, each read under a cap on CPU and memory."""

import gzip
import subprocess
import sys
import zlib

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from reportlab.pdfgen.canvas import Canvas

from pipeline.sources import limits

CAPPED = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.sources.files import read_file
from pipeline.sources.options import ReadOptions
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        list(read_file(path, DATASETS["chromatography"], ReadOptions(), "UTC"))
    except GridhealthError as error:
        print(error)
"""


def pdf_of(stream):
    objects = (
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]/Contents 4 0 R>>",
        b"<</Length %d/Filter[/FlateDecode/FlateDecode]>>stream\n%b\nendstream"
        % (len(stream), stream),
    )
    body = b"".join(b"%d 0 obj\n%b\nendobj\n" % pair for pair in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<</Root 1 0 R>>\n%%EOF"


def test_each_is_refused_at_a_stated_limit(tmp_path):
    header = b"Tag,Date,H2\nT1,2024-03-14,5\n"
    (tmp_path / "nested.xls").write_text(
        "<table><tr><td>x" * 100_000 + "</td></tr></table>" * 100_000
    )
    (tmp_path / "many.xls").write_text("<table><tr><td>x</td></tr></table>" * 90_000)
    (tmp_path / "blank.csv.gz").write_bytes(
        gzip.compress(header) + gzip.compress(b"\n" * 10**6) * 2_700
    )
    (tmp_path / "commas.csv").write_bytes(header + b", ,\r\n" * 1_500_000)
    repeated = pa.DictionaryArray.from_arrays(np.zeros(25_000, np.int32), ["x" * 90_000])
    for name, column in {
        "text": repeated,
        "lists": pa.ListArray.from_arrays([0, 25_000], repeated),
        "rows": pa.nulls(25_000_000, pa.int8()),
    }.items():
        table = pa.table({"H2": column})
        pq.write_table(table, tmp_path / f"{name}.parquet", compression="zstd", store_schema=False)
    packer = zlib.compressobj(1)
    stream = b"".join(packer.compress(bytes(10**7)) for _ in range(60)) + packer.flush()
    (tmp_path / "stream.pdf").write_bytes(pdf_of(zlib.compress(stream)))
    canvas = Canvas(str(tmp_path / "pages.pdf"))
    for _ in range(201):
        canvas.showPage()
    canvas.save()

    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True)
    refused = [
        line.partition(":")[0] for line in done.stdout.splitlines() if "the limit of" in line
    ]
    assert refused == sorted(map(str, tmp_path.iterdir())), done.stdout + done.stderr


def test_a_pdf_that_draws_without_end_is_stopped(refusal, monkeypatch):
    monkeypatch.setattr(limits, "PDF_SECONDS", 1)
    assert "past the limit" in refusal(pdf_of(zlib.compress(zlib.compress(b"q Q " * 10**7))))


def test_a_sheet_saved_with_all_its_empty_rows_still_loads(read):
    assert read("Tag,Date,H2\nT1,2024-03-14,5\n" + ",,\n" * 1_048_574)["h2_ppm"] == [5]
