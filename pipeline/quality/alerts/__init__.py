"""Data that passes every rule and still looks wrong. The thresholds are ours, from no standard."""
