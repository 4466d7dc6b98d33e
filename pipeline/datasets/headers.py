"""Other headers for each column, in English, Portuguese and Spanish.

Case, accents, punctuation, linking words and a unit do not count: see `wording.key`. A header
listed under two columns of one dataset is told apart by its unit, or else left to the user.
"""

from pipeline.datasets.wording import words

# Ids. A bare "ID" may be an asset's or a record's, so only a registry takes it.
_ASSET = words(
    "asset, asset id, asset number, asset no, equipment, equipment id, equipment number, tag, "
    "ativo, código do ativo, equipamento, código do equipamento, cod equipamento, id equipamento, "
    "activo, equipo, código del equipo, id equipo"
)
_OWN_ID = words("id, code, código")
TRANSFORMER_ID = _ASSET + words(
    "transformer, transformer no, transformer number, unit id, serial, serial number, serial no, "
    "transformador, trafo, id transformador, código do transformador, nº de série, no de série, "
    "num série, nro de serie, número de série, série"
)
LINE_ID = _ASSET + words(
    "line, line code, circuit, feeder, linha, linha de transmissão, lt, código da linha, circuito, "
    "alimentador, línea, línea de transmisión, código de línea"
)
BREAKER_ID = _ASSET + words("breaker, circuit breaker, disjuntor, interruptor, disyuntor")
COMPONENT_ID = _ASSET + _OWN_ID + words("component, componente, element, elemento")
ASSET_ID = tuple(dict.fromkeys((*TRANSFORMER_ID, *LINE_ID, "transformer id", "line id")))
REGISTERED_TRANSFORMER = TRANSFORMER_ID + _OWN_ID
REGISTERED_LINE = LINE_ID + _OWN_ID
REGISTERED_ASSET = words("asset, ativo, activo, transformer id, line id")
RECORD_ID = words("record, record no, record number, registro, nº do registro, id registro")
SAMPLE_ID = RECORD_ID + words(
    "sample id, sample no, sample number, nº da amostra, número da amostra, id amostra, "
    "código da amostra, nº de muestra, número de muestra, id muestra"
)
EVENT_ID = RECORD_ID + words(
    "event id, event number, outage id, outage number, nº da ocorrência, id evento, nº do evento"
)
ORDER_ID = words(
    "order, order no, order number, work order, work order id, work order number, wo, wo number, "
    "ordem, ordem de serviço, os, nº os, nº da ordem, número da os, orden, orden de trabajo, ot"
)
SYSTEM = words("source system, sistema")
ALIAS = words("external id, apelido, código externo")
FROM_ID = words("from, de, origem, desde, origen")
TO_ID = words("to, para, destino, hasta")

# Times.
_WHEN = words(
    "date, time, timestamp, datetime, date and time, data, data hora, data e hora, hora, horário, "
    "instante, fecha, fecha hora, fecha y hora"
)
SAMPLED_AT = _WHEN + words(
    "sample date, sampling date, date sampled, sampled, sampled on, sample time, collection date, "
    "data da coleta, dt coleta, coleta, data da amostragem, data da amostra, fecha de muestreo, "
    "fecha de la muestra, fecha de toma, fecha de extracción"
)
TESTED_AT = _WHEN + words(
    "test date, date tested, tested on, data do ensaio, data do teste, fecha de ensayo, "
    "fecha de prueba"
)
INSPECTED_AT = _WHEN + words("inspection date, inspected on, data da inspeção, fecha de inspección")
GRADED_AT = TESTED_AT + words("graded on, data da avaliação, fecha de evaluación")
CLOSED_AT = _WHEN + words(
    "closed, closed on, close date, date closed, completed, completed on, completed at, "
    "completion date, data de encerramento, encerramento, data de conclusão, conclusão, "
    "data de fechamento, fecha de cierre, cierre"
)
MEASURED_AT = _WHEN + words("reading time, data da medição, data da leitura, fecha de medición")
OPERATED_AT = _WHEN + words("operation date, trip time, data da operação, fecha de operación")
STARTED_AT = _WHEN + words(
    "start, started, start time, start date, out datetime, out date, time out, outage start, "
    "início, data de início, data hora início, hora de início, início da interrupção, "
    "fecha de inicio, fecha hora inicio"
)
ENDED_AT = words(
    "end, ended, end time, end date, in datetime, in date, time in, outage end, restored, "
    "restored at, fim, data fim, data hora fim, hora fim, término, data de término, "
    "restabelecimento, fim da interrupção, fin, fecha de fin, fecha hora fin, hora fin, reposición"
)
COMMISSIONED_ON = words(
    "commissioned, commissioning date, commissioning year, in service date, in service since, "
    "installed, installation date, year installed, data de energização, ano de energização, "
    "energização, entrada em operação, data de entrada em operação, dat entrada operação, "
    "data de instalação, ano de instalação, puesta en servicio, fecha de puesta en servicio, "
    "fecha de instalación, año de instalación"
)
RETIRED_ON = words(
    "retired, retirement date, decommissioned, data de desativação, data de baixa, fecha de baja, "
    "fecha de retiro"
)
VALID_FROM = words("from, start, válido de, válido desde, desde, início, início da vigência")
VALID_TO = words("to, end, valid until, válido até, até, fim, fim da vigência, válido hasta, hasta")
BUSHING_INSTALLED_ON = words("bushing date, data da bucha, fecha del bushing")

# Nameplates.
SUBSTATION = words("station, subestação, se, subestación")
MANUFACTURER = words("make, maker, fabricante, marca")
RATED_MVA = words("rated, rated power, rating, power, mva, potência, potência nominal")
VOLTAGE = words(
    "voltage, rated voltage, nominal voltage, kv, tensão, tensão nominal, nível de tensão, "
    "val nível tensão, tensión, tensión nominal, voltaje"
)
HV_KV = VOLTAGE + words(
    "hv, hv voltage, high voltage, primary voltage, at, tensão at, alta tensão, tensão primária, "
    "tensión at, alta tensión, tensión primaria"
)
COOLING = words(
    "cooling class, cooling type, refrigeração, resfriamento, refrigeración, enfriamiento"
)
THERMAL_CLASS = words("classe térmica, clase térmica")
HV_CONNECTION = words("connection, vector group, ligação, ligação at, grupo de ligação, conexión")
HAS_TAP_CHANGER = words("oltc, ltc, has oltc, comutador sob carga, cdc, cambiador bajo carga")
HAS_CAPACITIVE_BUSHINGS = words(
    "capacitive bushings, buchas capacitivas, buchas condensivas, bushings capacitivos"
)
FLUID = words("fluid type, oil type, fluido, fluido isolante, tipo de óleo, tipo de aceite")
REPLACEMENT_COST = words("custo de reposição, valor de reposição, costo de reposición")
RETIRED_REASON = words("retirement reason, motivo da baixa, motivo da desativação, motivo de baja")
TOP_OIL_RISE = words("top oil rise, elevação do topo do óleo, calentamiento del aceite")
HOT_SPOT_GRADIENT = words("hot spot gradient, gradiente do ponto quente, gradiente punto caliente")
LOSS_RATIO = words("relação de perdas, relación de pérdidas")
LENGTH = words("length, km, comprimento, val comprimento, extensão, longitud")
FROM_SUBSTATION = words(
    "from, subestação de, nom subestação de, subestação de origem, origem, origen, "
    "subestación de origen"
)
TO_SUBSTATION = words(
    "to, subestação para, nom subestação para, subestação de destino, destino, "
    "subestación de destino"
)

# The laboratory.
COMPARTMENT = words("tank, compartimento, compartimiento, tanque")
LABORATORY = words("lab, laboratório")
H2 = words("h2, hydrogen, hidrogênio, hidrógeno")
CH4 = words("ch4, methane, metano")
C2H2 = words("c2h2, acetylene, acethylene, ethyne, acetileno, etino")
C2H4 = words("c2h4, ethylene, ethene, etileno, eteno")
C2H6 = words("c2h6, ethane, etano")
CO = words("co, carbon monoxide, monóxido de carbono")
CO2 = words("co2, carbon dioxide, dióxido de carbono, gás carbônico")
O2 = words("o2, oxygen, oxigen, oxigênio, oxígeno")
N2 = words("n2, nitrogen, nitrogênio, nitrógeno")
BREAKDOWN = words(
    "breakdown, breakdown voltage, bdv, dielectric strength, dielectric breakdown, "
    "dielectric rigidity, rigidez, rigidez dielétrica, rigidez dieléctrica, tensión de ruptura"
)
WATER = words(
    "water, water content, moisture, h2o, água, teor de água, umidade, contenido de agua, humedad"
)
ACIDITY = words(
    "acidity, acid number, neutralisation number, neutralization number, tan, acidez, "
    "índice de acidez, índice de neutralização, índice de neutralización, número de neutralización"
)
INTERFACIAL_TENSION = words("interfacial tension, ift, tensão interfacial, tensión interfacial")
COLOUR = words("color, colour number, color number, cor, índice de cor")
_POWER_FACTOR = words(
    "power factor, dissipation factor, tan delta, pf, fator de potência, fator de perdas, "
    "fator de dissipação, fp, factor de potencia, factor de disipación"
)


def _power_factor(*degrees: int) -> tuple[str, ...]:
    ends = [f"{at} {d}{scale}" for d in degrees for at in ("", "at", "a") for scale in ("", " C")]
    return _POWER_FACTOR + tuple(f"{name} {end.strip()}" for name in _POWER_FACTOR for end in ends)


POWER_FACTOR_25C = _power_factor(25)
POWER_FACTOR_100C = _power_factor(90, 100)
DBDS = words("dbds, dibenzyl disulphide, dibenzyl disulfide, teor de dbds, dibenzil dissulfeto")
FURFURAL = words("furfural, 2-furfural, 2-fal, furfuraldehyde, 2-furaldehyde, furfuraldeído")
PAPER_DP = words(
    "dp, degree of polymerisation, degree of polymerization, gp, grau de polimerização, "
    "grado de polimerización"
)
ISO4406 = words("iso 4406, iso code, código iso, código iso 4406")

# Tests, inspections and work.
TEST = words("test type, test name, ensaio, tipo de ensaio, teste, ensayo, tipo de ensayo, prueba")
VALUE = words(
    "reading, result, measured, measured value, valor, valor medido, leitura, resultado, lectura"
)
POINT = words("phase, winding, terminal, ponto, fase, enrolamento, punto, devanado")
TAP = words("tap position, tape, derivação, posição do tap, toma, posición del tap")
UNIT = words("units, uom, unit of measure, unidade, unidade de medida, unidad, unidad de medida")
REFERENCE_VALUE = words(
    "reference, nameplate, nameplate value, referência, valor de referência, valor de placa, placa"
)
TEMPERATURE = words("temperature, temp, temperatura")
ITEM = words("check, checklist item, aspecto, item inspecionado, punto de inspección")
FINDING = words("result, condition, conceito, resultado, constatação, condição, estado, hallazgo")
COMPONENT = words("part, componente, parte")
TECHNIQUE = words("test, técnica, ensaio, ensayo")
GRADE = words("rating, conceito, classificação, nota, calificación")
KIND = words("type, tipo")
WORK_KIND = KIND + words(
    "work type, order type, maintenance type, tipo de manutenção, tipo de ordem, tipo de serviço, "
    "tipo de mantenimiento"
)

APPARATUS = words(
    "apprtype, apparatus type, equipment type, asset type, tipo de equipamento, tipo de equipo"
)
ORDER_STATUS = words(
    "wo status, order status, work order status, system status, state, situação, estado, "
    "status da ordem, estatus"
)

# SCADA.
_LOAD = words("load, loading, carga, carregamento")
LOAD_MVA = _LOAD + words("mva, apparent power, potência, potência aparente")
LOAD_PU = _LOAD + words("pu")
AMBIENT = words(
    "ambient, ambient temperature, ambient temp, air temperature, ambiente, temperatura ambiente, "
    "temp ambiente, t amb"
)
TOP_OIL = words(
    "top oil, top oil temperature, top oil temp, oil temperature, oil temp, topo do óleo, "
    "temperatura do óleo, temp óleo, temperatura do topo do óleo, temperatura del aceite, "
    "temp aceite"
)
HARMONIC_ORDER = words("order, harmonic, h, ordem, ordem harmônica, harmônica, orden, armónico")
CURRENT = words("current, rms current, corrente, corriente")
ACTIVE_POWER = words("active power, real power, potência ativa, potencia activa") + tuple(
    f"{name} {unit}" for name in ("", "p", "power", "potência", *_LOAD) for unit in ("mw", "kw")
)
REACTIVE_POWER = words("reactive power, potência reativa, potencia reactiva") + tuple(
    f"{name} {unit}" for name in ("", "q", "power", "potência", *_LOAD) for unit in ("mvar", "kvar")
)
LOAD_POWER_FACTOR = words("pf, cos phi, fator de potência, fp, factor de potencia")
LINE_CURRENT = CURRENT + words("amps, amp, load current, line current")
BUS_VOLTAGE = words("voltage, kv, line voltage, tensão, tensión, voltaje")

# The grid.
OUTAGE_KIND = KIND + words(
    "outage type, tipo de desligamento, tipo de interrupção, natureza, tipo de interrupción"
)
CAUSE = words("cause group, failure type, reason, causa, motivo, tipo de falha, tipo de falla")
CUSTOMERS = words(
    "customers affected, customers interrupted, clientes, consumidores, clientes afetados, "
    "unidades consumidoras, clientes afectados, usuarios"
)
DAYS = words("duration, time to failure, dias, tempo, duração, tiempo, duración")
FAILED = words("failure, failed to open, falhou, falha, falló, falla")
COST = words("custo, costo, coste")
FAULT_PROBABILITY = words("probabilidade de falta, probabilidad de falta")
FAILURE_PROBABILITY = words("probabilidade de falha na abertura, probabilidad de fallo de apertura")

# By column, headers that count only where none of the above is there; an earlier one beats a later.
# So adding one cannot change how a file that already loads is read.
_SYSTEMS_ASSET = words(
    "equipnum, assetnum, equip id, equip no, equip num, transformer name, transformer code, xfmr, "
    "xfmr id, unit number, unit no, serialnum, serial num, transformer serial"
)
LAST_RESORT: dict[str, tuple[str, ...]] = {
    "transformer_id": _SYSTEMS_ASSET,
    "asset_id": (*words("dsc alimentador subestação"), *_SYSTEMS_ASSET),
    "record_id": words("lab report num, num ordem interrupção"),
    "order_id": words("wonum, wo no, wo id"),
    "substation": words("station name, substation name, nome da subestação, subestação nome"),
    "sampled_at": words("date collected, collected, collected on, date drawn, time stamp"),
    "measured_at": words(
        "period ending, period end, interval ending, interval end, hour ending, ts, t stamp, "
        "event time, local time, value date, reading date, interval start, period start, start time"
    ),
    "load_mva": words("power"),
    "active_mw": words("p, power"),
    "apparatus": words(
        "sampling point, sample point, sampling location, sample location, sampled from, "
        "ponto de coleta, ponto de amostragem, local de coleta, punto de muestreo, punto de toma, "
        "punto de extracción, lugar de muestreo"
    ),
    "commissioned_on": words(
        "year of commissioning, in service, energised, energized, entrada operação, "
        "año de puesta en servicio, year of manufacture, manufacture year, manufacturing year, "
        "date of manufacture, manufacture date, manufactured, year built, mfg year, mfr year, "
        "year mfg, yom, ano de fabricação, ano fab, data de fabricação, fabricação, "
        "fecha de fabricación, año de fabricación, fabricación"
    ),
    "retired_on": words("desativação"),
    "hv_kv": words("tensão primário, tensión primario, tensión del primario, kv primario, kv at"),
    "furfural_ppm": words("2-furaldehído, furaldehído, fal, furan, furano, furans, furanos"),
    "interfacial_tension_mn_m": words("tif, tens interfacial"),
    "temperature_c": words(
        "winding temperature, winding temp, temperatura del devanado, temperatura do enrolamento, "
        "oil temperature, oil temp, top oil temp, temperatura del aceite, temp aceite, "
        "temperatura do óleo, temp óleo"
    ),
    "reactive_mvar": words("q"),
    "closed_at": words("actfinish, actual finish, actual finish date, finish date"),
    "started_at": words("dat início interrupção"),
    "ended_at": words("dat fim interrupção"),
    "kind": words("dsc tipo interrupção"),
    "cause": words("dsc fato gerador interrupção, fato gerador"),
    "customers": words("num unidade consumidora"),
    "breakdown_kv": words("d1816_2, d1816_1, d877, dbv, dielectric, rd, kv bdv, ruptura"),
    "water_ppm": words("moisture content, contenido de humedad, teor de umidade, water in oil"),
    "acidity_mg_koh_g": words(
        "acidnum, total acid number, acid, acid no, acid value, neut no, nn, número ácido, "
        "número de acidez, acidez total, no de neutralización"
    ),
    "power_factor_25c_pct": words("pf25"),
    "power_factor_100c_pct": words("pf100"),
    "oil_temperature_c": words(
        "fluidtempc, temp muestra, temp amostra, temp aceite, temp óleo, temperatura de muestreo, "
        "sampling temperature, top oil temp, fluid temp, temp"
    ),
    "ambient_c": words("amb temp, tamb, amb, air temp"),
    "top_oil_c": words("top oil t, tot, toil, oti"),
}
