"""Web pages and XML saved as .xls, .ods, and formulas that were never calculated."""

import io
import zipfile

import xlsxwriter


def test_a_web_pages_table(read):
    result = read(
        "<html><table><tr><td>menu</table><table><tr><th colspan=4>Report"
        "<tr><th>Serial<th>Date<th>H<sub>2</sub><br>(ppm)<th>CH4"
        "<tr><td rowspan=2>007<td>2024-03-14<td>&lt;1<td>&nbsp;"
        "<tr><td>2024-03-15<td>1,234.5<td>12<sup>1</sup></table>"
    )
    assert (result["transformer_id"], result["h2_ppm"]) == (["007", "007"], [1, 1234.5])
    assert list(result.problems) == [4]


def test_a_web_page_that_is_cut_off_is_refused(refusal):
    assert "unfinished" in refusal(
        "<table><tr><td>Serial<td>Date<td>H2<tr><td>T1<td>2024-03-14<td>9"
    )


def test_spreadsheet_ml(read):
    def cell(kind, value, extra=""):
        return f'<Cell {extra}><Data ss:Type="{kind}">{value}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    header = "".join(cell("String", name) for name in ("Serial", "Date", "Água", "pf25"))
    day = cell("DateTime", "2024-03-14T10:00:00.000", 'ss:Index="2"')
    serial = cell("Number", 7, 'ss:StyleID="z" ss:MergeDown="1"')
    percent = cell("Number", 0.0045, 'ss:Index="4" ss:StyleID="p"')
    result = read(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>'
        '<Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style>'
        '<Style ss:ID="z"><NumberFormat ss:Format="000"/></Style></Styles>'
        f'<Worksheet ss:Name="A"><Table><Row>{header}</Row>'
        f'<Row ss:Index="4">{serial}{day}{percent}</Row><Row>{day}{cell("Error", "#N/A")}</Row>'
        "</Table></Worksheet></Workbook>",
        "oil_tests",
    )
    assert (result["transformer_id"], result["source_row"]) == (["007", "007"], [4, 5])
    assert (result["power_factor_25c_pct"], list(result.problems)) == ([0.45, None], [5])


def ods(*rows):
    def cell(given):
        attributes, text = given if isinstance(given, tuple) else ("", given)
        return f"<t:table-cell {attributes}>{f'<x:p>{text}</x:p>' * bool(text)}</t:table-cell>"

    body = "".join(f"<t:table-row>{''.join(map(cell, row))}</t:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            '<o:document-content xmlns:o="o" xmlns:t="t" xmlns:x="x" xmlns:c="c">'
            f'<t:table t:name="A">{body}<t:table-row t:number-rows-repeated="1048000">'
            '<t:table-cell t:number-columns-repeated="1024"/></t:table-row></t:table>'
            "</o:document-content>",
        )
    return content.getvalue()


def test_an_ods_cell_is_read_as_it_shows(read):
    start = [
        ('o:value-type="float" o:value="7"', "007"),
        ('o:value-type="date" o:date-value="2024-03-04"', "04/03/24"),
    ]
    result = read(
        ods(
            ["Serial", "Date", "pf25"],
            [*start, ('o:value-type="percentage" o:value="0.0045"', "0,45%")],
            [*start, ('t:formula="of:=1/0" o:value="0" c:value-type="error"', "#DIV/0!")],
            [*start, ('t:formula="of:=1+1"', "")],
        ),
        "oil_tests",
    )
    assert (result["transformer_id"][0], result["sampled_at"][0]) == ("007", "2024-03-04 00:00")
    assert (result["power_factor_25c_pct"], list(result.problems)) == ([0.45, None, None], [3, 4])


def test_an_ods_that_repeats_a_cell_without_end_is_refused(refusal):
    assert "the limit is" in refusal(ods([('t:number-columns-repeated="999999999"', "x")]))


def test_the_zero_that_a_library_stores_for_a_formula_is_no_result(read):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Serial", "Date", "C2H2"])
        for row, stored in ((1, 0), (2, 30)):
            sheet.write_row(row, 0, ["T1", "2024-03-14"])
            sheet.write_formula(row, 2, "=3*10", None, stored)
    result = read(content.getvalue())
    assert (result["c2h2_ppm"], list(result.problems)) == ([None, 30], [2])
