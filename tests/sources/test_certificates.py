"""Synthetic certificates, in unlike layouts."""

import io
import random
from pathlib import Path

import pytest
from PIL import Image
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Spacer, Table

CASES = Path(__file__).with_name("cases")
STYLE = getSampleStyleSheet()["Normal"]
RULED = ("GRID", (0, 0), (-1, -1), 0.5, "black")
FIGURES_RIGHT = ("ALIGN", (1, 1), (-1, -1), "RIGHT")
CENTRED = ("ALIGN", (1, 0), (-1, -1), "CENTER")
GAS = ("transformer_id", "sampled_at", "h2_ppm", "ch4_ppm")


def grid(text, *style, width=None):
    rows = [
        [Paragraph(c, STYLE) if "<s" in c or "<br" in c else c for c in row.split("|")]
        for row in text.split("\n")
    ]
    return Table(rows, width, style=list(style))


def pdf(*parts):
    file = io.BytesIO()
    flowing = (Paragraph(part, STYLE) if isinstance(part, str) else part for part in parts)
    SimpleDocTemplate(file).build([each for part in flowing for each in (part, Spacer(1, 8))])
    return file.getvalue()


def samples(result, columns=GAS):
    assert not result.problems
    cells = ([c and c[:10] for c in result[n]] if n == "sampled_at" else result[n] for n in columns)
    return sorted(zip(*cells, strict=True), key=str)


def test_earlier_samples_as_ruled_columns(read):
    columns = (*GAS, "c2h4_ppm", "co2_ppm", "below_detection")
    assert samples(read(CASES / "certificate.pdf"), columns) == [
        ("TR-02", "2023-03-15", 14, 9, None, 2500, "c2h2_ppm"),
        ("TR-02", "2024-02-15", 120, None, 48, 2550, None),
        ("TR-02", "2024-03-15", 310, 95, 120, 2600, None),
    ]


def test_one_unruled_sample_of_gas_and_oil_between_limits_and_methods(read):
    content = pdf(
        grid(
            "Serial No:|88-1234|Report date:|2024-04-02\n"
            "Equipment:|Power transformer|Date sampled:|2024-03-14\n"
            "Oil temperature:|45|Date received:|2024-03-20"
        ),
        grid(
            "Test|Method|Limit|Result|Unit|Previous\n"
            "Hydrogen|D3612|100|31|ppm|7\n"
            "Methane|D3612|120|ND|ppm|8\n"
            "Total gas|D3612||900|ppm|"
        ),
        "Oil quality",
        grid("Test|Result|Units|Min\nBreakdown voltage|48|kV|30\nFurfural|45|ppb|"),
        "Next sample date: 2025-03-14",
    )
    gas = read(content)
    assert samples(gas) == [("88-1234", "2024-03-14", 31, 0)] and '"Previous"' in gas.notices
    oil = read(content, "oil_tests")
    assert samples(oil, ("breakdown_kv", "furfural_ppm")) == [(48, 0.045)]


def test_a_page_for_each_transformer_and_compartment(read):
    def page(name, point, h2):
        head = grid(f"Equipo|Fecha de muestreo|Punto de muestreo\n{name}|14/03/2024|{point}", RULED)
        return (
            head,
            grid(
                f"Gas|Resultado (ppb)|Límite\nH<sub>2</sub>|{h2}|100\nCH<sub>4</sub>|500|120", RULED
            ),
            PageBreak(),
        )

    content = pdf(
        *page("T1", "Cuba", 1000), *page("T1", "Cambiador", 9000), *page("T2", "Cuba", 3000)
    )
    assert samples(read(content), ("transformer_id", "compartment", "h2_ppm", "ch4_ppm")) == [
        ("T1", "tap_changer", 9, 0.5),
        ("T1", None, 1, 0.5),
        ("T2", None, 3, 0.5),
    ]


def test_a_line_for_each_sample(read):
    table = (
        "Date|H2|CH4|CO\n|ppm|ppb|ppm\n2023-03-14|5||300\n2024-03-14||7000|310\nLimit|100|120|900"
    )
    assert samples(read(pdf("Transformer: TX 9", grid(table, CENTRED)))) == [
        ("TX 9", "2023-03-14", 5, None),
        ("TX 9", "2024-03-14", None, 7),
    ]


def test_a_table_that_runs_on_over_the_page_with_no_header(read):
    content = pdf(
        "Equipamento: TR-5",
        grid(
            "Amostra|A-17|A-52\n"
            "Data da coleta|14/03/2023|14/03/2024\n"
            "Data da análise|20/03/2023|21/03/2024\n"
            "Hidrogênio|5|6",
            width=110,
        ),
        "Página 1 de 2",
        PageBreak(),
        grid(
            "Metano||8\nMonóxido de<br/>carbono|300|",
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            width=110,
        ),
    )
    assert samples(read(content), (*GAS, "co_ppm")) == [
        ("TR-5", "2023-03-14", 5, None, 300),
        ("TR-5", "2024-03-14", 6, 8, None),
    ]


def test_a_column_for_each_transformer(read):
    table = grid("Transformer|T1|T2\nSample date|2024-03-14|2024-03-15\nH2|5|\nCH4|6|8", RULED)
    assert samples(read(pdf(table))) == [("T1", "2024-03-14", 5, 6), ("T2", "2024-03-15", None, 8)]


def test_a_blank_never_shifts_a_figure_however_the_table_is_set(read):
    chance, parts, expected = random.Random(27), [], []
    days = ["2021-03-14", "2022-03-14", "2023-03-14"]
    for number in range(24):
        figures = [[chance.choice([None, 3, 45, 6789]) for _ in days] for _ in range(2)]
        rows = [
            [name, *(str(n or "") for n in row), "100"]
            for name, row in zip(("H2", "CH4", "CO"), [*figures, [1, 1, 1]], strict=True)
        ]
        text = "\n".join(map("|".join, [["Gas", *days, "Limit"], *rows]))
        style = chance.sample([RULED, FIGURES_RIGHT, CENTRED], chance.randrange(3))
        parts += [f"Asset: T{number}", grid(text, *style, width=chance.choice([None, 70, 90]))]
        parts += [PageBreak()] * (number % 3 == 2)
        expected += [(f"T{number}", *each) for each in zip(days, *figures, strict=True)]
    assert samples(read(pdf(*parts))) == sorted(expected, key=str)


def test_a_footnote_is_no_digit(read):
    content = pdf(
        "Tag: T1; Sample date: 2024-03-14", grid("Gas|Result\nH2|12<super>1</super>\nCO|3")
    )
    assert '"12^1" is not a number' in read(content).problems[1]


@pytest.mark.parametrize(
    ("head", "table", "cause"),
    [
        ("Tag: T1; Sample date: 2024-03-14", "Gas|A|B\nH2|1|2\nCO|3|4", "which figures"),
        ("Tag: T1; Sample date: 2024-03-14", "Gas|Result|Gas|Result\nH2|1|CO|2", "side by side"),
        ("Tag: T1; Date: 2024-04-02; Received: 2024-03-20", "Gas|Result\nH2|1", "sampled_at"),
        ("Tag: T1; Sample date: 2024-03-14", "Invoice|Amount\nAnalysis|100", "no table of results"),
        ("Tag: T1; Sample date: 2024-03-14; Saturation (%)", "Gas|Result\nH2|1", "may be in %"),
    ],
)
def test_what_is_unsure_is_refused(refusal, head, table, cause):
    assert cause in refusal(pdf(head, grid(table)))


def test_a_scan_is_refused_even_with_hidden_text_and_a_letterhead_is_not(read, refusal):
    def page(text_mode):
        canvas = Canvas(file := io.BytesIO(), (600, 800))
        canvas.drawImage(ImageReader(Image.new("L", (60, 80), 250)), 0, 0, 600, 800)
        canvas.drawString(50, 700, "Tag: T1; Sample date: 2024-03-14", text_mode)
        for x, text in ((50, "Hydrogen"), (200, "31"), (250, "ppm")):
            canvas.drawString(x, 650, text, text_mode)
        canvas.save()
        return file.getvalue()

    assert "page 1 is a scan" in refusal(page(text_mode=3))
    assert read(page(text_mode=0))["h2_ppm"] == [31]


def test_a_list_of_typical_values_does_not_fill_a_blank(refusal):
    results = grid("Gas|2023-03-14|2024-03-14\nH2||5\nCO|1|2", width=90)
    content = pdf("Tag: T1", results, "Typical values", grid("H2|100|", width=90))
    assert "repeats the analytes" in refusal(content)


def test_a_damaged_pdf_is_refused(refusal):
    assert "cannot be opened" in refusal((CASES / "certificate.pdf").read_bytes()[:900])


def test_captions_that_run_together(read):
    content = pdf(
        "Customer: City Power Transformer ID: TX-104 Voltage: 138 kV",
        "Date sampled: 14 March 2024 Report date: 20 March 2024 Next sample date: 2025-03-14",
        grid("Component|Formula|Result (ppm)|Limit\nHydrogen|H2|31|100\nMethane|CH4|2|120", RULED),
    )
    assert samples(read(content)) == [("TX-104", "2024-03-14", 31, 2)]


def test_other_lines_between_the_header_and_the_first_analyte(read):
    table = (
        "|Sample 1|Sample 2|Reference\nDate|2023-03-14|2024-03-14|\nLab no|551|662|\n"
        "Oil temp (°C)||45|\nAppearance|Clear|Clear|\nWater|11|12|30"
    )
    result = read(pdf("Unit: T7", grid(table)), "oil_tests")
    assert samples(result, ("transformer_id", "sampled_at", "oil_temperature_c", "water_ppm")) == [
        ("T7", "2023-03-14", None, 11),
        ("T7", "2024-03-14", 45, 12),
    ]


def test_a_page_whose_id_is_missed_is_not_given_to_the_page_before(read):
    def page(caption, day):
        return caption, f"Sample date: 2024-03-{day}", grid("Gas|Result\nH2|5"), PageBreak()

    assert read(pdf(*page("Tag: T1", 14), *page("Plant item: T2", 15)))["transformer_id"] == [
        "T1",
        None,
    ]


HEAD = "Tag: T1; Sample date: 2024-03-14"
RESULTS = "Gas|Result|Limit\nH2|310|100\nCH4|95|120"


@pytest.mark.parametrize(
    "heading",
    [
        "Reference limits (IEEE C57.104)",
        "Typical values (IEC 60599)",
        "Previous results",
        "Taxa de geração (ppm/mês)",
    ],
)
def test_a_table_of_limits_rates_or_undated_results_is_no_sample(read, heading):
    result = read(pdf(HEAD, grid(RESULTS), heading, grid("Gas|Value\nH2|25\nC2H2|20")))
    assert result["h2_ppm"] == [310] and "c2h2_ppm" not in result.rows
    assert heading in result.notices


def test_previous_results_count_under_their_dates(read):
    earlier = grid("Gas|2022-03-14|2023-03-14\nH2|5|6")
    assert sorted(read(pdf(HEAD, grid(RESULTS), "Previous results", earlier))["h2_ppm"]) == [
        5,
        6,
        310,
    ]


def test_ids_over_columns_of_results_and_flags_on_figures(read):
    table = grid("|TR-01|TR-02\nGas|Result|Result\nH2|45*|\nCH4|5|12 (H)", width=80)
    assert samples(read(pdf("Sample date: 2024-03-14", table))) == [
        ("TR-01", "2024-03-14", 45, 5),
        ("TR-02", "2024-03-14", None, 12),
    ]


@pytest.mark.parametrize("heading", ["Furans (ppb)", "Furanic compounds (ppb)"])
def test_a_second_tables_heading_gives_its_unit(read, heading):
    first, second = "Test|Unit|Result\nWater|ppm|12", "Compound||Result\n2-Furfural||4"
    result = read(pdf(HEAD, grid(first, width=80), heading, grid(second, width=80)), "oil_tests")
    assert samples(result, ("water_ppm", "furfural_ppm")) == [(12, 0.004)]


@pytest.mark.parametrize(
    ("above", "below", "line", "answer"),
    [
        ("Status: CANCELLED", "", 'CANCELLED" = ""', {"map": {"Status: CANCELLED": ""}}),
        ("Limits by age", "", 'by age" = ""', {"map": {"Limits by age": ""}}),
        ("", "Drawn from the OLTC.", "compartment =", {"set": {"compartment": "main"}}),
        ("", "Gases are reported in ppb.", "units = { h2_ppm", {"units": {"h2_ppm": "ppm"}}),
    ],
)
def test_a_note_that_may_change_the_results_is_refused_until_answered(
    read, refusal, above, below, line, answer
):
    content = pdf(HEAD, above, grid("Gas|Result\nH2|310"), below)
    assert line in refusal(content)
    assert read(content, **answer)["h2_ppm"] == [310]


def test_a_bushings_certificate_is_skipped(read):
    result = read(pdf("Bushing oil analysis", HEAD, grid(RESULTS)))
    assert result.rows.empty and "bushings and other apparatus: 1" in result.notices


def test_remarks_change_nothing(read):
    remarks = "Results are within limits.", "This report cancels report 21.", "Uncertainty (%)"
    assert read(pdf(HEAD, *remarks[:1], grid(RESULTS), *remarks[1:]))["h2_ppm"] == [310]
