"""From doubts to the alerts that a user reads: which file, which asset, and what to do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from pipeline.quality.alerts.doubt import Doubt, DoubtKind
from pipeline.words import Text

_MOST_ASSETS_APART = 5
_CORRECT = Text(
    "Load it again corrected, or roll back batch {batch}",
    "Carregue-o de novo, corrigido, ou desfaça o lote {batch}",
)
_CHECK = Text("Check the export", "Verifique a exportação")
_FORCE = Text(
    "If that is meant: `gridhealth batches force {batch}`",
    "Se for intencional: `gridhealth batches force {batch}`",
)
_ADVICE = {
    DoubtKind.SIMILAR_IDS: Text(
        "If so, roll back batch {batch}, and make the spelling an alias",
        "Se for o caso, desfaça o lote {batch} e cadastre a grafia em aliases",
    ),
    DoubtKind.DUPLICATE_RECORD: Text(
        "Check the sources' dates and time zones, and roll back the wrong one's batch",
        "Verifique as datas e os fusos das fontes, e desfaça o lote da errada",
    ),
    DoubtKind.IMPLAUSIBLE_DATE: Text(
        "Correct the date in the source, and roll back batch {batch}",
        "Corrija a data na fonte e desfaça o lote {batch}",
    ),
    DoubtKind.MISSING_COLUMN: _CHECK,
    DoubtKind.SHRUNK: _CHECK,
    DoubtKind.EXPECTATION: _CHECK,
    DoubtKind.HELD_COLUMN: _FORCE,
    DoubtKind.HELD_REMOVAL: _FORCE,
}


@dataclass(frozen=True)
class Alert:
    doubt: Doubt
    asset_id: str | None
    subject: str
    """Tells it from its batch's other alerts."""
    reason: Text


def alerts_of(doubt: Doubt, origin: str, timezone: str) -> Iterator[Alert]:
    """One alert for each asset in doubt, or one for them all if they are many."""
    assets = doubt.records["asset_id"].nunique() if len(doubt.records) else 0
    if 1 < assets <= _MOST_ASSETS_APART and not doubt.is_of_whole_batch:
        for _, records in doubt.records.groupby("asset_id"):
            yield from alerts_of(replace(doubt, records=records), origin, timezone)
        return
    asset_id = doubt.records["asset_id"].iloc[0] if assets == 1 else None
    place, example = Text(origin, origin), ""
    if assets:
        place = Text(*(f"{origin}, {words}" for words in _which(doubt.records, assets, timezone)))
        if "example" in doubt.records:
            example = f" ({doubt.records['example'].iloc[0]})"
    advice = _ADVICE.get(doubt.kind, _CORRECT)
    reason = Text(
        *(
            f"{where}: {what}{example}. {remedy.format(batch=doubt.batch_id)}"
            for where, what, remedy in zip(place, doubt.looks_like, advice, strict=True)
        )
    )
    # A whole batch stays one alert while its assets are corrected one by one.
    about = "" if doubt.is_of_whole_batch else asset_id or ""
    subject = " ".join((doubt.kind, about, doubt.looks_like.en))
    yield Alert(doubt, asset_id, subject, reason)


def _which(records: pd.DataFrame, assets: int, timezone: str) -> Text:
    """Such as "T1 on 2024-03-14", or "T1 and 11 more from 2024-03-14"."""
    english = portuguese = records["asset_id"].iloc[0]
    if assets > 1:
        english, portuguese = f"{english} and {assets - 1:,} more", f"{english} e mais {assets - 1}"
    if "observed_at" not in records:
        return Text(english, portuguese)
    day = records["observed_at"].min().tz_convert(timezone).date()
    on, em = ("on", "em") if len(records) == 1 and "readings" not in records else ("from", "desde")
    return Text(f"{english} {on} {day}", f"{portuguese} {em} {day:%d/%m/%Y}")
