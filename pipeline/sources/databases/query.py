"""A user's query as a subquery, so that a filter can be put around it and change nothing else.

The text is never rewritten, only cut where a dialect demands it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler

from pipeline.errors import GridhealthError

_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
_COMMENT = r"--[^\n]*|/\*.*?\*/"
_MYSQL = (r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`""", r"(?:--\s|#)[^\n]*|/\*.*?\*/")
_QUOTED_AND_COMMENT = {
    "postgresql": (rf"{_QUOTED}|(?P<tag>\$\w*\$).*?(?P=tag)", _COMMENT),
    "mssql": (rf"{_QUOTED}|\[[^\]]*\]", _COMMENT),
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
}
# A plain filter leaves a subquery's order alone in these. MySQL drops it; SQL Server refuses it.
_KEEP_ORDER = ("postgresql", "sqlite", "oracle")

_ORDER_BY = re.compile(r"\border\s+by\b(.*?)(?=\b(?:limit|offset|fetch)\b|$)", re.I | re.S)
_TERM = re.compile(r"(.*?)((?:\s+(?:asc|desc))?(?:\s+nulls\s+(?:first|last))?)", re.I | re.S)
_SELECT_LIST = re.compile(r"\bselect\b(.*?)\bfrom\b", re.I | re.S)


@dataclass(frozen=True)
class Query:
    text: str
    """One statement, without its semicolon."""
    dialect: str

    @classmethod
    def parse(cls, text: str, dialect: str) -> "Query":
        statements = _split(text, _outline(text, dialect), ";")
        statements = [part for part in statements if _outline(part, dialect).strip()]
        if len(statements) != 1:
            count = "several statements" if statements else "no statement"
            raise GridhealthError(f"the `query` holds {count}. Give one SELECT.")
        return cls(statements[0], dialect)

    def as_written(self) -> sa.TextClause:
        return _verbatim(self.text)

    def as_subquery(self) -> sa.Select[Any]:
        """SELECT * FROM (the query), in no certain order."""
        outline = _outline(self.text, self.dialect)
        start, end = 0, len(outline)
        if self.dialect == "mssql":
            # SQL Server takes WITH only at the top, and ORDER BY here only if it limits the rows.
            if found := re.match(r"\s*with\b.*?(?=\bselect\b)", outline, re.I | re.S):
                start = found.end()
            order = _ORDER_BY.search(outline)
            if order and not re.search(r"\b(top|offset)\b", outline, re.I):
                end = order.start()
        select = _SelectAfterWith(sa.text("*"))
        select.with_clause = self.text[:start]
        return select.select_from(_verbatim(f"(\n{self.text[start:end]}\n) source_rows"))

    def outer_order(self, names: Sequence[str]) -> list[sa.TextClause] | None:
        """The ORDER BY that gives the subquery's rows in the query's own order, if there is one.

        `names` are the query's columns. None if it is ordered by what it does not select.
        """
        outline = _outline(self.text, self.dialect)
        if not (order := _ORDER_BY.search(outline)) or self.dialect in _KEEP_ORDER:
            return []
        terms = []
        for term in self._items(outline, order):
            expression, direction = _TERM.fullmatch(term).groups()  # type: ignore[union-attr]
            if not (position := self._position(expression, names, outline)):
                return None
            terms.append(sa.text(f"{position}{direction}"))
        return terms

    def _position(self, expression: str, names: Sequence[str], outline: str) -> int | None:
        """Which column an ORDER BY term means, from 1: by number, by name or by expression."""
        if expression.isdigit():
            return int(expression)
        select = _SELECT_LIST.search(outline)
        items = self._items(outline, select) if select else []
        table, _, column = expression.rpartition(".")
        name = column if items in (["*"], [f"{table}.*"]) else expression
        folded = [name.casefold() for name in names]
        if (name := name.strip("[]`").casefold()) in folded:
            return folded.index(name) + 1
        if len(items) == len(names):
            for position, (item, name) in enumerate(zip(items, names, strict=True), 1):
                alias = rf"""(\s+(as\s+)?["`\[]?{re.escape(name)}["`\]]?)?"""
                if re.fullmatch(re.escape(expression) + alias, item, re.I):
                    return position
        return None

    def _items(self, outline: str, clause: re.Match[str]) -> list[str]:
        """A clause's comma-separated items, without comments."""
        start, end = clause.span(1)
        text = _masked(self.text, self.dialect, quoted=False)
        return [item.strip() for item in _split(text[start:end], outline[start:end], ",")]


class _SelectAfterWith(sa.Select[Any]):
    """A SELECT that follows a WITH clause given as text."""

    inherit_cache = False
    with_clause = ""


@compiles(_SelectAfterWith)
def _compile(select: _SelectAfterWith, compiler: SQLCompiler, **options: Any) -> str:
    statement = compiler.visit_select(select, **options)
    return compiler.process(_verbatim(select.with_clause)) + statement


def _verbatim(text: str) -> sa.TextClause:
    """With no colon taken for a parameter."""
    return sa.text(text.replace(":", r"\:"))


def _masked(text: str, dialect: str, *, quoted: bool) -> str:
    """The text with its comments blanked and, if `quoted`, its strings and quoted names hidden."""
    quotes, comment = _QUOTED_AND_COMMENT.get(dialect, (_QUOTED, _COMMENT))

    def mask(found: re.Match[str]) -> str:
        if found["comment"]:
            return " " * len(found[0])
        return "?" * len(found[0]) if quoted else found[0]

    return re.sub(f"{quotes}|(?P<comment>{comment})", mask, text, flags=re.S)


def _outline(text: str, dialect: str) -> str:
    """The statement's own words in their places: all that is quoted or in parentheses is hidden."""
    outline, hidden = _masked(text, dialect, quoted=True), 1
    while hidden:
        outline, hidden = re.subn(r"\([^();]*\)", lambda found: "?" * len(found[0]), outline)
    return outline


def _split(text: str, outline: str, separator: str) -> list[str]:
    cuts = [at for at, character in enumerate(outline) if character == separator]
    return [text[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, None], strict=True)]
