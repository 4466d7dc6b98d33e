"""Two lines, and a short log with one outage of each awkward kind."""


def outage(started, ended, asset="L1", **more):
    return {"asset_id": asset, "started_at": started, "ended_at": ended, **more}


LINES = [
    {"line_id": "L1", "length_km": 50, "from_substation": "North"},
    {"line_id": "L2", "length_km": 150, "from_substation": "North"},
]
LOG = [
    outage("2024-01-11", "2024-01-12", customers=100),
    outage("2024-01-11 12:00", "2024-01-13", cause="environment", customers=50),  # Overlaps.
    outage("2024-01-13 00:05", "2024-01-13 00:05"),  # A reclosure.
    outage("2024-02-01", "2024-02-06", kind="planned", customers=10),
    outage("2024-03-01", "2024-03-01 00:01", kind="forced", customers=900),  # Momentary.
]
