"""Which transformers carry load, and which can be counted on to back the others."""

import pandas as pd

from pipeline.words.codes import Verdict


def with_service(registry: pd.DataFrame, verdicts: pd.DataFrame) -> pd.DataFrame:
    """Add to the registry's rows what each one's verdict and service state mean for supply.

    is_idle   it carries no load: it is switched out, in the workshop or a spare
    is_unfit  it must carry none: its verdict is take out, or it is in the workshop
    is_out    either, so it backs nobody
    out_by    the day by which one that still carries load must be switched out
    """
    own = verdicts.set_index("transformer_id").reindex(
        columns=["verdict", "service_state", "due_on"]
    )
    own = own.reindex(registry["transformer_id"]).set_axis(registry.index)
    state, is_take_out = own["service_state"], own["verdict"] == Verdict.TAKE_OUT
    is_spare = (state == "spare") | (registry["is_spare"].fillna(False) & (state != "in service"))
    is_idle = is_spare | state.isin(["switched out", "in workshop"])
    is_unfit = is_take_out | (state == "in workshop")
    return registry.assign(
        is_spare=is_spare,
        is_idle=is_idle,
        is_unfit=is_unfit,
        is_out=is_idle | is_unfit,
        out_by=pd.to_datetime(own["due_on"]).where(is_take_out & ~is_idle),
    )
