"""The allowed values of coded columns, each with the other words that mean it."""

from pipeline.datasets.wording import words

Choices = dict[str, tuple[str, ...]]

# Dias, Table 3.29.
GRADES: Choices = {
    "A": words("excellent, excelente"),
    "B": words("good, bom, bueno"),
    "C": words("marginal"),
    "D": words("poor, bad, ruim, malo"),
    "E": words("very poor, very bad, péssimo, pésimo, muy malo"),
}

# With the abbreviations of Dias's Table 4.1.
TECHNIQUES: Choices = {
    "excitation_current": words(
        "exciting current, corrente de excitação, corriente de excitación, EE_CE"
    ),
    "insulation_power_factor": words(
        "power factor, insulation pf, fator de potência, fator de potência do isolamento, factor "
        "de potencia, factor de potencia del aislamiento, EE_FP"
    ),
    "turns_ratio": words(
        "ttr, transformation ratio, relação de transformação, relación de transformación, EE_RT"
    ),
    "insulation_resistance": words(
        "megger, resistência de isolamento, resistencia de aislamiento, EE_RI"
    ),
    "winding_resistance": words(
        "resistência dos enrolamentos, resistência do enrolamento, resistência elétrica dos "
        "enrolamentos, resistência ôhmica, resistencia de devanados, resistencia de los "
        "devanados, EE_RE"
    ),
    "bushing_tests": words("ensaios em buchas, ensaios de buchas, ensayos de bushings, EE_BU"),
    "bushing_cts": words("tcs de bucha, tc de bucha, tcs de bushing, EE_TCB"),
    "dissolved_gas": words(
        "dga, dissolved gas analysis, chromatography, cromatografia, análise de gases "
        "dissolvidos, gases dissolvidos, gases disueltos, AGD"
    ),
    "oil_quality": words(
        "físico-químico, físico-químicos, ensaios físico-químicos, calidad del aceite, FQ, FQO"
    ),
    "particles": words(
        "particle count, partículas, contagem de partículas, conteo de partículas, CP"
    ),
    "paper_dp": words(
        "dp, degree of polymerisation, degree of polymerization, grau de polimerização, grado de "
        "polimerización, GP"
    ),
    "dbds": words("teor de dbds, contenido de dbds"),
    "bushing_inspection": words(
        "inspeção de buchas, inspeção visual de buchas, inspección de bushings, IV_BU"
    ),
    "inspection": words(
        "visual inspection, inspeção, inspeção visual, inspeções visuais, inspección, inspección "
        "visual, IV"
    ),
}

# The unit in which core holds each test's value and reference value.
TEST_UNITS: dict[str, str] = {
    "excitation_current": "mA",
    "insulation_power_factor": "%",
    "insulation_resistance": "MΩ",
    "polarisation_index": "ratio",
    "absorption_index": "ratio",
    "turns_ratio": "ratio",
    "winding_resistance": "mΩ",
    "leakage_reactance": "%",
    "bushing_power_factor": "%",
    "bushing_capacitance": "pF",
    "bushing_resistance_conductor_tap": "MΩ",
    "bushing_resistance_conductor_ground": "MΩ",
    "bushing_resistance_tap_ground": "MΩ",
    "ct_insulation_resistance": "MΩ",
    "ct_ratio": "ratio",
    "ct_winding_resistance": "mΩ",
}
TESTS: Choices = {
    "excitation_current": TECHNIQUES["excitation_current"],
    "insulation_power_factor": TECHNIQUES["insulation_power_factor"],
    "insulation_resistance": TECHNIQUES["insulation_resistance"],
    "polarisation_index": words(
        "polarization index, pi, ip, índice de polarização, índice de polarización"
    ),
    "absorption_index": words(
        "dielectric absorption ratio, dar, ia, índice de absorção, índice de absorción"
    ),
    "turns_ratio": TECHNIQUES["turns_ratio"],
    "winding_resistance": TECHNIQUES["winding_resistance"],
    "leakage_reactance": words("reatância de dispersão, reactancia de dispersión"),
    "bushing_power_factor": words(
        "bushing pf, fator de potência da bucha, factor de potencia del bushing"
    ),
    "bushing_capacitance": words("capacitância da bucha, capacitancia del bushing"),
    "bushing_resistance_conductor_tap": words(
        "resistência condutor-tap, resistencia conductor-tap"
    ),
    "bushing_resistance_conductor_ground": words(
        "resistência condutor-terra, resistencia conductor-tierra"
    ),
    "bushing_resistance_tap_ground": words("resistência tap-terra, resistencia tap-tierra"),
    "ct_insulation_resistance": words(
        "resistência de isolamento do TC, resistencia de aislamiento del TC"
    ),
    "ct_ratio": words("relação do TC, relação de transformação do TC, relación del TC"),
    "ct_winding_resistance": words(
        "resistência do enrolamento do TC, resistencia del devanado del TC"
    ),
}

# Short names, which mean a test only as a part of a header such as "IR HV-LV".
TESTS_IN_HEADERS: Choices = {
    "excitation_current": words(
        "excitation, exciting, exc, iexc, i exc, exc current, magnetising current, magnetizing "
        "current, excitação, excitación, corrente exc, corriente exc"
    ),
    "insulation_power_factor": words(
        "pf, fp, df, tan delta, tand, tan δ, tg delta, tangente delta, dissipation factor, "
        "fator de dissipação, fator de perdas, factor de disipación, factor potencia"
    ),
    "insulation_resistance": words(
        "ir, ri, ra, insulation, isolamento, isolação, aislamiento, aislación, riso, rais, "
        "resistência de isolação, resistencia de aislación"
    ),
    "turns_ratio": words("ratio, turn ratio, rt, relação, relación, rel, relación de vueltas"),
    "winding_resistance": words(
        "wr, dcr, rdc, dc resistance, winding res, res devanado, res enrolamento, res óhmica, "
        "resistencia de bobinados, resistencia de devanado, resistência de enrolamento"
    ),
    "bushing_capacitance": words("capacitance, cap, capacitância, capacidad"),
}

# The parts that Silva's Table 3.8 rates, then the other groups of Dias's Tables 3.26 and 3.27.
COMPONENTS: Choices = {
    "general": words(
        "overall, general condition, geral, estado geral, estado geral do transformador, estado "
        "general"
    ),
    "bushings": words("bushing, bucha, buchas, boquilla, boquillas, pasatapas"),
    "main_tank": words(
        "tank, tanque, tanque principal, cuba, active part, winding, windings, rewind, core, "
        "parte ativa, enrolamento, enrolamentos, núcleo, parte activa, devanado, devanados"
    ),
    "cooling": words(
        "fan, fans, pump, pumps, radiator, radiators, cooling system, refrigeração, resfriamento, "
        "arrefecimento, sistema de arrefecimento, ventilador, ventiladores, radiador, radiadores, "
        "bomba, refrigeración, enfriamiento"
    ),
    "conservator": words(
        "oil tank, expansion tank, conservador, tanque de expansão, tanque de expansión"
    ),
    "foundation": words("fundação, base, cimentación, fundación"),
    "grounding": words("earthing, aterramento, puesta a tierra"),
    "gaskets": words(
        "gasket, seals, juntas, junta, vedação, vedações, juntas e vedações, empaques, "
        "empaquetaduras"
    ),
    "connections": words("connection, connectors, conexão, conexões, conectores, conexiones"),
    "oil_leaks": words(
        "oil leak, leak, leaks, vazamento, vazamentos, vazamento de óleo, fuga de aceite, fugas "
        "de aceite"
    ),
    "oil_level": words("nível de óleo, nivel de aceite"),
    "tap_changer": words(
        "oltc, ltc, comutador, comutador sob carga, comutador de derivações, comutadores de "
        "derivação, CDC, cambiador de tomas, conmutador"
    ),
    "protection": words(
        "relay, relays, buchholz, proteção, sistema de proteção e controle, relé, relé de gás, "
        "protección"
    ),
    "breather": words("silica gel, secador de ar, respirador, desecador"),
    "other": words("others, outro, outros, otro, otros"),
}

# Dias, Table 3.28.
FINDINGS: Choices = {
    "adequate": words("ok, satisfactory, adequado, adequada, conforme, adecuado, adecuada"),
    "inadequate": words(
        "not ok, nok, unsatisfactory, inadequado, inadequada, não conforme, inadecuado, "
        "inadecuada, no conforme"
    ),
    "good": words("bom, boa, bueno, buena"),
    "acceptable": words("fair, aceitável, regular, aceptable"),
    "poor": words("bad, ruim, malo, mala"),
    "not_applicable": words("n/a, não se aplica, no aplica"),
    "none": words("não há, nenhum, no hay, ninguno"),
    "few": words("há poucos, poucos, hay pocos, pocos"),
    "many": words("há muitos, muitos, hay muchos, muchos"),
    "slight": words("minor, pequena intensidade, leve, baja intensidad"),
    "severe": words("major, grande intensidade, grave, severo, alta intensidad"),
    "misadjusted": words("out of adjustment, desajustado, desajustada"),
    "not_working": words("inoperative, não funciona, inoperante, no funciona"),
}

# The five groups of Cordeiro et al. Each starts with its name and failure types in their Table 1;
# the grouping of the other words is ours.
CAUSES: Choices = {
    "construction": words(
        "construção, const, sobrecarga mecânica, falha de projeto, aproximação do condutor em "
        "cruzamento, envelhecimento, falha de construção, mechanical overload, design fault, "
        "design error, ageing, aging, construction fault, line material failure, material "
        "failure, construcción, falla de diseño, envejecimiento"
    ),
    "environment": words(
        "meio ambiente, amb, descarga atmosférica, vibração eólica, poluição ambiental, vendaval, "
        "enchente, vegetação, descargas atmosféricas, raio, vento, chuva, tempestade, temporal, "
        "árvore, queimada, poluição, animal, pássaro, environmental, weather, lightning, wind, "
        "storm, ice, snow, flood, tree, trees, tree blown, tree growth, vegetation, pollution, "
        "contamination, aeolian vibration, wildfire, landslide, earthquake, bird, birds, "
        "wildlife, medio ambiente, clima, rayo, viento, tormenta, lluvia, nieve, hielo, "
        "inundación, árbol, vegetación, contaminación, ave, squirrel, snake, rodent, "
        "hurricane, tornado, hail, branch, limb"
    ),
    "maintenance": words(
        "manutenção, manut, falha de manutenção, ponto quente, oxidação, fadiga, corrosão, "
        "maintenance error, hot spot, oxidation, corrosion, fatigue, mantenimiento, falla de "
        "mantenimiento, punto caliente, oxidación, fatiga"
    ),
    "own_cause": words(
        "causa própria, causa, curto-circuito fase-terra, sobrecarga elétrica, curto-circuito, "
        "falha de equipamento, short circuit, phase-to-ground fault, ground fault, overload, "
        "electrical overload, equipment, equipment failure, terminal equipment failure, "
        "equipment/miscellaneous, causa propia, cortocircuito, sobrecarga eléctrica, falla de "
        "equipo, próprias do sistema, falha de material ou equipamento"
    ),
    "third_party": words(
        "terceiros, terc, vandalismo, interferência de terceiros, furto, roubo, abalroamento, "
        "pipa, third parties, vandalism, theft, vehicle, aircraft, dig-in, gunshot, public, "
        "terceros, robo, choque de vehículo, malicious, sabotage, excavation"
    ),
    "unknown": words(
        "undetermined, not determined, desconhecida, desconhecido, indeterminada, não "
        "identificada, desconocida, desconocido, no determinada"
    ),
}

OUTAGE_KINDS: Choices = {
    "forced": words(
        "auto, automatic, unplanned, unscheduled, fault, trip, emergency, forçado, forçada, "
        "automático, automática, não programado, não programada, intempestivo, emergência, "
        "forzado, forzada, no programado, no programada"
    ),
    "planned": words(
        "plan, scheduled, programado, programada, planejado, planejada, planificado, planificada"
    ),
}

WORK_KINDS: Choices = {
    "corrective": words(
        "corrective maintenance, repair, breakdown, cm, em, emergency, corretiva, corretivo, "
        "manutenção corretiva, reparo, correctiva, correctivo, mantenimiento correctivo, reparación"
    ),
    "preventive": words(
        "preventative, preventive maintenance, routine, pm, preventiva, preventivo, manutenção "
        "preventiva, mantenimiento preventivo"
    ),
    "oil_treatment": words(
        "oil processing, degassing, oil filtration, oil reclamation, oil regeneration, oil "
        "change, tratamento de óleo, regeneração de óleo, troca de óleo, termovácuo, "
        "desgaseificação, tratamiento de aceite, regeneración de aceite, cambio de aceite"
    ),
}

COMPARTMENTS: Choices = {
    "main": words("main tank, tank, principal, tanque, tanque principal, cuba, cuba principal"),
    "tap_changer": words(
        "oltc, ltc, diverter, comutador, comutador sob carga, CDC, cambiador, cambiador de tomas, "
        "conmutador, selector, diverter switch, selector switch, ltc selector, ltc diverter, "
        "seletor, chave desviadora, ruptor"
    ),
}

MAIN_TANK_POINTS = words(
    "main, tank, bottom, top, middle, drain, principal, tanque, cuba, fundo, topo, inferior, "
    "superior, fondo"
)

# Of a laboratory that also tests other equipment, often under the transformer's own id.
APPARATUS: Choices = {
    "transformer": words(
        "trn, xfmr, power transformer, autotransformer, reactor, regulator, reg, transformador, "
        "trafo, autotransformador, reator, regulador"
    ),
    "tap_changer": (*COMPARTMENTS["tap_changer"], *words("load tap changer, on-load tap changer")),
    "other": words(
        "ocb, bkr, breaker, circuit breaker, oil circuit breaker, bushing, bsh, ct, pt, vt, "
        "current transformer, potential transformer, voltage transformer, cable, cbl, recloser, "
        "disjuntor, bucha, tc, tp, religador, interruptor"
    ),
}

# A vector group names the high-voltage winding first.
CONNECTIONS: Choices = {
    "delta": words("d, Δ, triângulo, Dyn, Dyn1, Dyn5, Dyn11, Dy1, Dy11, Dd0"),
    "star": words(
        "y, yn, wye, grounded wye, estrela, estrela aterrada, estrella, YNd, YNd1, YNd5, YNd11, "
        "Yd1, Yd11, YNyn0, YNyn0d1, Yy0, YNa0, YNa0d1"
    ),
}

FLUIDS: Choices = {
    "mineral": words(
        "mineral oil, naphthenic, paraffinic, óleo mineral, naftênico, parafínico, aceite mineral"
    ),
    "natural_ester": words(
        "vegetable oil, FR3, éster natural, vegetal, óleo vegetal, aceite vegetal"
    ),
    "synthetic_ester": words("éster sintético"),
    "silicone": words("silicone oil, óleo de silicone, silicona"),
    "other": words("outro, otro"),
}

RETIREMENT_REASONS: Choices = {
    "failure": words("failed, fault, falha, avaria, queima, falla, fallo, avería"),
    "other": words("age, obsolete, upgrade, planned, outro, outros, obsolescência, otro, otros"),
}
