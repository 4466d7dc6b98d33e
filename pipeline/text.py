"""Comparing text that people typed."""

import unicodedata


def without_accents(text: str) -> str:
    """Also drops invisible marks, and makes subscripts plain: "Água H₂O" gives "Agua H2O"."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
