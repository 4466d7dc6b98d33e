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
