"""The row filter: `keep` and `skip`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from pipeline.datasets.wording import fold
from pipeline.sources.mapping import hints
from pipeline.sources.mapping.headers import find_header
from pipeline.sources.options import Constant, ReadOptions
from pipeline.sources.refusal import refusal
from pipeline.sources.table import Block, Table, as_text, distinct, quoted


def filtered(table: Table, options: ReadOptions) -> Table:
    """The rows that pass every `keep` and no `skip`. A ragged row cannot be judged, and stays."""
    rules, causes = [], []
    for setting, wanted in (("keep", options.keep), ("skip", options.skip)):
        for header, words in wanted.items():
            if (position := find_header(table.names, header)) is None:
                causes.append(hints.absent_header(f"`{setting}` (--{setting})", header, table))
            else:
                rules.append((setting, position, words))
    if causes:
        raise refusal(*causes)
    if not rules:
        return table

    def passing(block: Block) -> Block:
        dropped, skipped = np.zeros(len(block), bool), Counter(block.skipped)
        for setting, position, words in rules:
            found, places = distinct(block.columns[position].text)
            is_listed = np.array([is_among(cell, words) for cell in found])[places]
            fails = (is_listed == (setting == "skip")) & ~block.faulty & ~dropped
            reason = f"rows that `{setting}` rules out by {quoted(table.names[position])}"
            skipped[reason] += int(fails.sum())
            dropped |= fails
        return replace(block.take(np.flatnonzero(~dropped)), skipped=skipped)

    return table.with_each_block(passing, used={position for _, position, _ in rules})


def is_among(cell: str, words: Sequence[Constant]) -> bool:
    """Case and accents do not count, and `*` in a word is any text."""
    wanted = (fold(as_text(word) or "").replace("[", "[[]").replace("?", "[?]") for word in words)
    return any(fnmatchcase(fold(cell), word) for word in wanted)
