"""Why a source cannot be read safely, and the options that would mend it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.errors import GridhealthError

Settings = dict[str, Any]
"""Keys of a `[sources.NAME]` section."""


@dataclass(frozen=True)
class Remedy:
    """One answer that `connect` can offer."""

    label: str
    settings: Settings | Callable[[str], Settings]
    """A function, where the user must type the rest: it takes what they typed."""


@dataclass(frozen=True)
class Cause:
    text: str
    remedies: Sequence[Remedy] = ()


class RefusedError(GridhealthError):
    causes: Sequence[Cause] = ()


def refusal(*causes: Cause) -> RefusedError:
    """One error for all the causes, so that a user need not find them a run at a time."""
    distinct = list({cause.text: cause for cause in causes}.values())
    numbered = " ".join(f"({number}) {cause.text}" for number, cause in enumerate(distinct, 1))
    error = RefusedError(
        distinct[0].text if len(distinct) == 1 else f"{len(distinct)} things to settle. {numbered}"
    )
    error.causes = distinct
    return error
