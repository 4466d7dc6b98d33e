"""Grades from test results, and the reliability network (Dias, 2019)."""
