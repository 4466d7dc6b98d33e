import pytest


def outages(*cells, header="Causa"):
    return f"Linha;Início;{header}\n" + "".join(f"L1;2020-01-01;{cell}\n" for cell in cells)


def test_the_papers_words_are_understood(read):
    rows = "T1;2020-01-01;AGD;Péssimo\nT1;2020-01-01;EE_FP;bom\nT1;2020-01-01;iv_bu;c\n"
    result = read("Equipamento;Data;Técnica;Conceito\n" + rows, "grades")
    assert result["technique"] == ["dissolved_gas", "insulation_power_factor", "bushing_inspection"]
    assert result["grade"] == ["E", "B", "C"]


def test_none_is_a_finding_and_not_a_blank(read):
    rows = "".join(f"T1,2020-01-01,Leaks,{word}\n" for word in ("None", "Não há", "N/A", "-"))
    result = read("transformer,date,item,finding\n" + rows, "inspections")
    assert result["finding"] == ["none", "none", "not_applicable", None]


def test_a_strange_cause_keeps_its_row(read, any_chunk_size):
    result = read(outages("VENDAVAL", "Gremlins", "", "Gremlins"), "outages")
    assert (result["cause"], result.problems) == (["environment", "unknown", None, "unknown"], {})
    assert result.notices.count('"Gremlins"') == 1


def test_a_strange_component_keeps_its_row(read):
    result = read("OS;Trafo;Data;Tipo;Parte\n01;T1;2020-01-01;Corretiva;Escada\n", "work_orders")
    assert result["order_id"] + result["kind"] + result["component"] == [
        "01",
        "corrective",
        "other",
    ]
    assert '"Escada"' in result.notices


def test_any_other_strange_word_is_a_problem(read):
    problem = read(outages("Z9", header="Tipo"), "outages").problems[2]
    assert 'kind: "Z9" is none of forced, planned' in problem and "--values" in problem


def test_values_translate_with_a_catch_all(read):
    values = {"kind": {"P1": "planned", "auto": "planned", "*": "forced"}}
    result = read(
        outages("p1", "Auto", "Z9", "Programada", "", header="Tipo"), "outages", values=values
    )
    assert result["kind"] == ["planned", "planned", "forced", "planned", None]


@pytest.mark.parametrize(
    ("cells", "value"),
    [("Sim,TRUE,1,1.0,sí,Falhou", True), ("Não,false,0,N,OK", False), ("-1,0.1,maybe,NULL", None)],
)
def test_yes_and_no(read, cells, value):
    rows = "".join(f"B1,2020-01-01,{cell}\n" for cell in cells.split(","))
    assert set(read("breaker,time,failed\n" + rows, "breaker_operations")["failed"]) == {value}


def test_text_is_kept_as_written(read):
    result = read("transformer_id,substation\n0012,NA\n1E5,=1+1\n1.50,NULL\n", "transformers")
    assert result["transformer_id"] == ["0012", "1E5", "1.50"]
    assert result["substation"] == ["NA", "=1+1", None]
