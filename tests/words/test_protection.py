"""Trips and alarms in the words of outage logs. The texts are synthetic, and model-labelled."""

import pytest

from pipeline.words.protection import protection_event

TEXTS = {
    "differential_trip": """
        Buchholz and differential trip | 87T | 87 | ANSI 87 | Tripped by 87 | 63/87
        | Atuação da proteção diferencial | Protección diferencial del transformador | REF trip
        | Relay 87T operated during relay test | Diff. protection | Protection trip (87)
        | 86/87T | Atuação 87 e 63 | No damage seen; differential operated | differential_trip
        | 87T-1 | Bus differential and transformer differential
        | Falha no trafo com atuação do 87 | Desarme no TR por diferencial
        | TR-87 tripped by 87T | Spurious differential trip
        | Buchholz did not operate but 87T tripped | Feeder 63 fault, 87T operated
    """,
    "gas_relay_trip": """
        Buchholz | BUCHOLZ TRIP | Buchholtz relay | Relé de gás | Rele Buchholz | 63
        | Disparo por relé de gas | Atuação do relé 63 | ANSI 63 | Buchholz alarm and trip
        | Gas relay operated | Buchholz 2nd stage | Alarme seguido de desarme pelo relé de gás
        | Buchholz trip, no gas found | Buchholz trip without alarm
        | Relay 63 trip on 138 kV side
    """,
    "pressure_trip": """
        Sudden pressure | sudden-pressure relay | PRD operated | Presión súbita
        | Válvula de alívio de pressão | Pressão súbita | Sobrepresión | Rapid pressure rise
    """,
    "temperature_trip": """
        Winding temperature trip | Sobretemperatura do óleo | Over-temperature
    """,
    "gas_relay_alarm": """
        Buchholz alarm | Alarme do relé de gás | Alarma Buchholz | 63 alarm | Buchholz 1st stage
        | Relé de gás 1º estágio | Gas accumulation | Buchholz alarm, no trip
    """,
    None: """
        Lightning | Feeder 87 tripped | Trip of the 63 kV line | Tripped, 87 customers | 87B
        | Bus differential trip | Diferencial de barra | Line differential operated | 87L trip
        | Buchholz relay replacement | Ensaio da proteção diferencial | Overcurrent trip 50/51
        | Overcurrent, no Buchholz operation | Sobrecorrente sem atuação do 87
        | Pole 63 hit by car | Buchholz did not operate | Relé de gás não atuou
        | Tripped at 10:63 | Low oil pressure | Trip, out 87 min | WO 63 | own_cause
        | Oil temperature alarm | Gas leak in SF6 breaker | Protección diferencial de línea
        | Fault current 8.63 kA, tripped | Different cause
    """,
}


@pytest.mark.parametrize("kind", TEXTS)
def test_a_text_is_read_as_its_protection(kind):
    texts = [" ".join(text.split()) for text in TEXTS[kind].split("|")]
    assert {text: read for text in texts if (read := protection_event(text)) != kind} == {}
