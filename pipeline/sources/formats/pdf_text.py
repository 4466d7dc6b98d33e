"""Prints a PDF's words and upright rules as JSON. It runs in a process of its own, under limits.

A small PDF can unpack to gigabytes or draw for hours, and only the system can stop that.
"""

import json
import logging
import resource
import sys
from contextlib import suppress
from typing import Any

from pipeline.sources import limits


def _pages(path: str) -> list[dict[str, Any]]:
    import pdfplumber

    pages = []
    with pdfplumber.open(path) as pdf:
        if len(pdf.pages) > limits.PDF_PAGES:
            raise MemoryError
        for page in pdf.pages:
            # Bold type is often printed twice, and a watermark lies across the figures.
            level = page.filter(lambda mark: "matrix" not in mark or abs(mark["matrix"][1]) < 0.01)
            words = level.dedupe_chars().extract_words(x_tolerance_ratio=0.2, extra_attrs=["size"])
            pages.append(
                {
                    "words": [[w[k] for k in ("text", "x0", "x1", "top", "bottom")] for w in words],
                    "rules": [[e[k] for k in ("x0", "top", "bottom")] for e in page.vertical_edges],
                    "is_scan": _is_scan(path, page),
                }
            )
            page.close()
    return pages


def _is_scan(path: str, page: Any) -> bool:
    """Tell a scan from a letterhead: no text shows over the picture, though OCR may hide some."""
    from pypdfium2 import PdfDocument, raw

    if all(each["width"] * each["height"] < page.width * page.height / 2 for each in page.images):
        return False
    hidden = shown = 0
    for mark in PdfDocument(path)[page.page_number - 1].get_objects():
        if mark.type == raw.FPDF_PAGEOBJ_IMAGE and not _is_small(mark, page):
            hidden, shown = hidden + shown, 0
        elif mark.type == raw.FPDF_PAGEOBJ_TEXT:
            is_hidden = raw.FPDFTextObj_GetTextRenderMode(mark) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
            hidden, shown = hidden + is_hidden, shown + (not is_hidden)
    return shown <= hidden


def _is_small(image: Any, page: Any) -> bool:
    left, bottom, right, top = image.get_bounds()
    return bool((right - left) * (top - bottom) < page.width * page.height / 2)


def main() -> None:
    logging.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (int(sys.argv[2]), int(sys.argv[2]) + 1))
    with suppress(ValueError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_DATA, (limits.PDF_MEMORY_BYTES,) * 2)
    try:
        answer: dict[str, Any] = {"pages": _pages(sys.argv[1])}
    except Exception as error:  # pdfminer raises many kinds, and pdfplumber wraps some.
        cause = error.args[0] if error.args and isinstance(error.args[0], Exception) else error
        if isinstance(cause, MemoryError):
            sys.exit(1)
        answer = {"error": str(cause) or type(cause).__name__}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
