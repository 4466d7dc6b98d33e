"""A file's bytes, unpacked and decoded."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from pipeline.errors import GridhealthError
from pipeline.sources import limits

PIECE_BYTES = 1 << 20
_GZIP = b"\x1f\x8b"
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A byte that is not UTF-8 decodes to a surrogate. Five bytes mean nothing in Windows-1252 either.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "ignore") for byte in range(0x80, 0x100)
}
# Western words never have four accented letters in a row; other scripts have little else.
_OTHER_SCRIPT = re.compile("[^\0-\x7f\xa0\udca0]{4,}|[\udc81\udc8d\udc8f\udc90\udc9d]")


class TextFile:
    """Streams a file that may be gzipped, and knows how far it has come."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self.encoding = encoding
        self.fraction_read = 0.0
        self.notices: tuple[str, ...] = ()

    @property
    def is_packed(self) -> bool:
        with self.path.open("rb") as file:
            return file.read(2) == _GZIP

    def unpacked(self) -> Iterator[bytes]:
        size, total = self.path.stat().st_size, 0
        with self.path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if self.is_packed else file
            try:
                while piece := stream.read(PIECE_BYTES):
                    total += len(piece)
                    limits.check_unpacked(total, file.tell())
                    self.fraction_read = file.tell() / max(size, file.tell())
                    yield piece
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise GridhealthError(
                    f"is a damaged or unfinished gzip file ({error}). Copy it again."
                ) from None

    def pieces(self) -> Iterator[str]:
        """The text, with every line ended by a line feed alone and no NUL."""
        unpacked = self.unpacked()
        first = next(unpacked, b"")
        encoding = _marked_encoding(first) or self.encoding or _unmarked_utf16(first)
        errors = "strict" if encoding else "surrogateescape"
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")(errors)
        line, held, blank = 1, "", 0
        for piece in chain([first], unpacked, [b""]):
            try:
                text = held + decoder.decode(piece, final=not piece)
            except UnicodeError as error:
                line += piece.count(b"\n", 0, getattr(error, "start", 0))
                raise _wrong_encoding(line, encoding) from None
            # The line feed of a Windows line end may come with the next piece.
            text, held = (text[:-1], "\r") if piece and text.endswith("\r") else (text, "")
            if "\r" in text:
                text = text.replace("\r\n", "\n").replace("\r", "\n")
            if not text.isascii():
                text = self._with_windows_1252(text, line).replace("\ufeff", "")
            line += text.count("\n")
            blank += _blank_lines(text)
            # Every other line may be blank, where each line end has been doubled.
            if blank - 2 * (line - blank) > limits.BLANK_LINES:
                raise GridhealthError(
                    f"line {line}: has more than the limit of {limits.BLANK_LINES:,} blank lines. "
                    "Export it again without them."
                )
            # A space, so that a NUL between two digits cannot make one number of them.
            yield text.replace("\0", " ").replace("\x1a", " ")

    def _with_windows_1252(self, text: str, line: int) -> str:
        if not _STRAY_BYTE.search(text):
            return text
        for run in _OTHER_SCRIPT.finditer(text):
            if _STRAY_BYTE.search(run[0]):
                line += text.count("\n", 0, run.start())
                raise _wrong_encoding(line, "UTF-8 or Windows-1252")
        self.notices = ("Read text that is not UTF-8 as Windows-1252.",)
        return _STRAY_BYTE.sub(lambda byte: _WINDOWS_1252[byte[0]], text)


def _blank_lines(text: str) -> int:
    content = text.encode(errors="replace").translate(None, b' \t,;|"\0')
    is_end = np.frombuffer(content, np.uint8) == ord("\n")
    return int(np.count_nonzero(is_end[1:] & is_end[:-1]))


def _marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), None)


def _unmarked_utf16(start: bytes) -> str | None:
    """Western text in UTF-16 has a NUL in every other byte."""
    even, odd = start[0:200:2], start[1:200:2]
    for name, letters, zeros in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return name
    return None


def _wrong_encoding(line: int, tried: str | None) -> GridhealthError:
    return GridhealthError(
        f"line {line}: the text is not {tried}. If this is a text file, name its encoding with "
        "`encoding` (--encoding), such as cp850, cp1251 or gbk."
    )
