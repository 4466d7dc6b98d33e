"""Grades from A to E for test results (Dias, 2019, chapter 3)."""
