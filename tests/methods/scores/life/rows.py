"""Rows for the `assessed` fixture."""

TECHNIQUES = (
    *("dissolved_gas", "oil_quality", "insulation_power_factor", "inspection", "bushing_tests"),
    *("turns_ratio", "winding_resistance", "insulation_resistance"),
)


def unit(name, year=2024, **more):
    return {"transformer_id": name, "commissioned_on": f"{year}-01-01"} | more


def failed(name, year, age, **more):
    return unit(name, year, retired_on=f"{year + age}-01-01", retired_reason="failure", **more)


def graded(name, letters):
    return [
        {"transformer_id": name, "graded_at": "2025-01-01", "technique": technique, "grade": letter}
        for technique, letter in zip(TECHNIQUES, letters, strict=True)
    ]


def sample(name, **values):
    return {"transformer_id": name, "sampled_at": "2025-12-31"} | values


def gassing(name, **added_ppm):
    """A clean sample, then two in which those gases grow to that much."""
    clean = {"h2": 10, "ch4": 5, "c2h6": 5, "c2h4": 3, "c2h2": 0}
    return [
        sample(name, sampled_at=day)
        | {f"{gas}_ppm": ppm + share * added_ppm.get(gas, 0) for gas, ppm in clean.items()}
        for day, share in (("2025-03-01", 0), ("2025-11-30", 0.5), ("2025-12-31", 1))
    ]


CORONA = {"h2": 1500, "ch4": 90}
HOT_SPOT = {"ch4": 200, "c2h4": 400}
ARCING = {"h2": 300, "c2h4": 100, "c2h2": 120}
