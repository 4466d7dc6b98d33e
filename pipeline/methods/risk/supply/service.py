"""Which transformers carry load, and which can be counted on to back the others."""

import pandas as pd

from pipeline.words.codes import Action, ServiceState, Verdict


def with_service(registry: pd.DataFrame, verdicts: pd.DataFrame) -> pd.DataFrame:
    """Add to the registry's rows what each one's verdict and service state mean for supply.

    is_idle   it carries no load: it is switched out, in the workshop or a spare
    is_unfit  it must carry none: it is to be taken or kept out, or is in the workshop or a
              worn-out spare
    is_out    either, so it backs nobody
    out_by    the day by which one that still carries load must be switched out
    """
    own = verdicts.set_index("transformer_id").reindex(registry["transformer_id"])
    own = own.set_axis(registry.index)
    state = own["service_state"]
    is_take_out = own["verdict"] == Verdict.TAKE_OUT
    is_spare = (state == ServiceState.SPARE) | (
        registry["is_spare"] & (state != ServiceState.IN_SERVICE)
    )
    is_idle = state.notna() & (state != ServiceState.IN_SERVICE)  # The retired have no state.
    is_unfit = (
        is_take_out
        | (own["action"] == Action.KEEP_OUT)
        | (state == ServiceState.IN_WORKSHOP)
        | (is_spare & (own["verdict"] == Verdict.REPLACE)).fillna(False).astype(bool)
    )
    return registry.assign(
        is_spare=is_spare.fillna(False).astype(bool),
        is_idle=is_idle,
        is_unfit=is_unfit,
        is_out=is_idle | is_unfit,
        out_by=pd.to_datetime(own["due_on"]).where(is_take_out & ~is_idle),
    )
