import csv
import gzip
import io
import unicodedata
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.formats import text

HEADER = "transformer_id,sampled_at,laboratory,h2_ppm\n"
BODY = "007,2020-01-13,São José,1.5\nT2,2020-02-03,B,1355.9\n"
CLEAN = HEADER + BODY

SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16_unmarked": CLEAN.encode("utf-16-be"),
    "utf32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "one_stray_byte": CLEAN.encode().replace("é".encode(), b"\xe9"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no_last_line_end": CLEAN[:-1],
    "nul_padding": CLEAN.replace("José", "José\0\0") + "\x1a",
    "pipes": CLEAN.replace(",", "|"),
    "sep_line": "sep=^\n" + CLEAN.replace(",", "^"),
    "spaces": CLEAN.replace(",", " , "),
    "spaced_quotes": CLEAN.replace(",B,", ', "B",'),
    "excel_text": CLEAN.replace("007", '="007"'),
    "titles": "Gas report, January\n\nTransformer:,all\n" + CLEAN,
    "empty_rows": HEADER + "\n,,,\n" + BODY.replace("\n", "\n  \n"),
    "empty_columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "data_end_in_separator": HEADER + BODY.replace("\n", ",\n"),
    "header_ends_in_separator": HEADER.replace("\n", ",\n") + BODY,
    "units_row": HEADER + ",yyyy-mm-dd,-,(µL/L)\n" + BODY,
    "two_header_rows": "Transformer,Date,Sample,Gases\n,,Lab,H2\n" + BODY,
    "underlined": HEADER + "-----,-----,---,---\n" + BODY + "\n(2 rows affected)\n",
    "footer": CLEAN + "Total,,,1357.4\nMédia:,,,678.7\nFonte: laboratório\n",
    "joined_files": HEADER + BODY.replace("\nT2", "\n\ufeff" + HEADER + "T2"),
    "brazilian": (
        'Nº de série;Data da Coleta;LABORATÓRIO ;"Hidrogênio\n(ppm)";Obs\n'
        "007;13/01/2020;São José;1,5;\nT2;03/02/2020;B;1.355,90;ok\n"
    ).encode("cp1252"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, how, any_chunk_size):
    result = read(SAVED[how])
    assert result.problems == {}
    assert result["transformer_id"] == ["007", "T2"]
    assert result["sampled_at"] == ["2020-01-13 00:00", "2020-02-03 00:00"]
    assert result["laboratory"] == ["São José", "B"]
    assert result["h2_ppm"] == [1.5, 1355.9]


@pytest.mark.parametrize("how", ["crlf", "bom", "utf16", "cp1252"])
def test_a_character_or_line_end_may_straddle_two_reads(read, monkeypatch, how):
    monkeypatch.setattr(text, "PIECE_BYTES", 3)
    result = read(SAVED[how])
    assert (result["source_row"], result["laboratory"]) == ([2, 3], ["São José", "B"])


def test_what_was_skipped_is_told_once(read, any_chunk_size):
    assert 'line 4 ("Total")' in read(SAVED["footer"]).notices
    assert read(SAVED["brazilian"]).notices.count('"Obs"') == 1


def test_a_record_that_starts_like_a_total_is_kept(read):
    result = read("substation,transformer_id\nSoma,T1\nTotal,T2\nTotal,2\n", "transformers")
    assert result["transformer_id"] == ["T1", "T2"]


def test_source_row_is_the_physical_line(read, any_chunk_size):
    result = read(f'Title\n{HEADER}T1,2020-01-01,"a\n\nb",1\n\nT2,2020-01-02,c,2\n')
    assert result["source_row"] == [3, 7]
    assert result["laboratory"] == ["a\n\nb", "c"]


def test_a_ragged_row_is_a_problem_and_keeps_its_text(read, any_chunk_size):
    result = read(f"{CLEAN}T3,2020-01-03,C,1,5\nT4,2020-01-04,7\nT5,2020-01-05,1,5,\n{BODY}")
    assert result["h2_ppm"] == [1.5, 1355.9, None, None, None, 1.5, 1355.9]
    assert list(result.problems) == [4, 5, 6]
    assert result.problems[4] == "the row has 5 cells and the header has 4"
    assert result.received[2]["h2_ppm"] == "1,5"


@pytest.mark.parametrize("third", ["C", '"C', 'C"', '"C"'])
def test_an_unclosed_quote_swallows_no_other_row(read, third, any_chunk_size):
    result = read(f'{HEADER}T1,2020-01-01,"A,1\nT2,2020-01-02,B,2\nT3,2020-01-03,{third},3\n')
    assert result["source_row"] == [2, 3, 4]
    assert result.problems[2] == "a quote opens and never closes"
    assert result["h2_ppm"][:2] == [None, 2]


def test_a_file_cut_off_inside_its_last_quote_is_not_read_as_whole(read):
    assert list(read(f'{CLEAN}T3,2020-01-03,C,"12').problems) == [4]


def test_aligned_text_reads_with_the_space_separator(read):
    result = read("transformer_id  date        H2\n  T1  2020-01-13   5 \n", separator="space")
    assert (result["transformer_id"], result["h2_ppm"]) == (["T1"], [5])


@pytest.mark.parametrize("dataset", DATASETS.values(), ids=DATASETS)
def test_a_blank_template_has_no_rows(read, dataset):
    assert read(",".join(dataset.names) + "\n", dataset).chunks == []


def test_a_dataset_may_require_nothing(read):
    gases = DATASETS["chromatography"]
    loose = replace(gases, columns=tuple(replace(c, required=False) for c in gases.columns))
    result = read("H2,CH4\nND,-\n-,-\n3,4\n", loose)
    assert result["h2_ppm"] == [0, None, 3]


def test_another_script_needs_its_encoding_named(read, refusal):
    content = CLEAN.replace("São José", "Москва").encode("cp1251")
    assert "export.csv: line 2" in refusal(content) and "--encoding" in refusal(content)
    assert read(content, encoding="cp1251")["laboratory"][0] == "Москва"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (bytes(range(256)) * 9, "not a table"),
        ("<html><p>Log in</p>", "not a table"),
        (gzip.compress(CLEAN.encode())[:-9], "unfinished gzip"),
        (b"PK\x03\x04 cut short", "not a workbook"),
        (b"PAR1 cut short", "unfinished Parquet"),
        (CLEAN + "T3,2020-01-01," + "x" * 100_001 + ",1\n", 'line 4, column "laboratory"'),
        (CLEAN + 'T3,2020-01-01, "' + "x" * 200_000 + '",1\n', "line 4: a cell is longer"),
        (CLEAN + "x" * 4_000_001, "line 4 is longer than the limit"),
        (HEADER[:-1] + ",x" * 2000, "has 2,004 columns"),
    ],
    ids=range(10),
)
def test_a_refusal_names_the_file_and_the_cause(refusal, content, cause):
    assert "export.csv: " in (message := refusal(content)) and cause in message


def test_a_missing_file_is_refused(refusal, tmp_path):
    assert "gone.csv: cannot be read" in refusal(tmp_path / "gone.csv")


def test_a_gzip_bomb_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "FREELY_UNPACKED_BYTES", 1000)
    assert "250 times its size" in refusal(gzip.compress(CLEAN.encode() + b"\n" * 3_000_000))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.text('ab,;" \né', max_size=8), min_size=1, max_size=6), st.sampled_from(",;\t"))
def test_what_the_csv_module_writes_reads_back(read, cells, separator):
    # A cell whose every line could be a whole row is taken for two stray quotes.
    assume(all(cell.rpartition("\n")[2].count(separator) < 2 for cell in cells if "\n" in cell))
    written = io.StringIO()
    rows = [[f"T{n}", "2020-01-01", f"x{cell}x", n] for n, cell in enumerate(cells)]
    csv.writer(written, delimiter=separator).writerows([HEADER[:-1].split(","), *rows])
    result = read(written.getvalue())
    assert result["laboratory"] == [row[2] for row in rows]
    assert result["h2_ppm"] == list(range(len(rows)))


@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(0, len(CLEAN)), st.sampled_from(b'",;\n\r\0\xff. 1<-')), max_size=6
    )
)
def test_damage_is_read_or_refused_and_never_crashes(read, insertions):
    content = bytearray(CLEAN.encode())
    for position, byte in insertions:
        content.insert(position, byte)
    try:
        result = read(bytes(content))
    except GridhealthError as error:
        assert "export.csv: " in str(error)
    else:
        assert not any("\0" in str(cell) for row in result.received for cell in row.values())


TWO_GASES = "transformer_id,sampled_at,H2,CH4\n,,ppm,ppm\nT1,2020-01-13,1,2\n"


@pytest.mark.parametrize(
    "heading",
    [
        "transformer_id,sampled_at,CH4,H2",
        "transformer_id,sampled_at,H2 (ppb),CH4 (ppb)",
        "transformer_id,sampled_at,H2,CH4\n,,ppb,ppb",
    ],
)
def test_a_second_table_with_other_columns_or_units_is_refused(refusal, any_chunk_size, heading):
    assert "another table starts here" in refusal(f"{TWO_GASES}{heading}\nT2,2020-01-13,20,10\n")


def test_a_second_page_under_the_same_heading_is_read(read):
    assert [value for value in read(TWO_GASES * 2)["h2_ppm"] if value] == [1, 1]


def test_a_bad_cell_is_told_apart_from_a_bad_row(read):
    result = read("Tag,Date,H2,CH4\nT1,2020-01-01,x,y\nT2,2020-01-01,1,2\nT3,2020-01-01,x\n")
    (chunk,) = result.chunks
    assert list(result.problems) == [2, 4]
    assert list(chunk.bad_cells["column"].items()) == [(0, "h2_ppm"), (0, "ch4_ppm")]
    assert chunk.bad_cells["reason"].iloc[0] == 'h2_ppm: "x" is not a number'
