import numpy as np
import pandas as pd

from pipeline.warehouse import frames


def test_a_frame_survives_the_round_trip(workspace):
    sent = pd.DataFrame(
        {
            "words": pd.array(["", None, 'a,"b"\n\\.', "NULL"], dtype="str"),
            "number": [0.1 + 0.2, np.nan, -1e-300, 0.0],
            "whole": pd.array([2**60 + 1, None, 0, -1], dtype="Int64"),
            "flag": pd.array([True, None, False, True], dtype="boolean"),
            "instant": pd.to_datetime(
                ["1905-01-01 00:00:00.0", None, "2017-10-15 03:00:00.000001", None], utc=True
            ).as_unit("us"),
        }
    )
    with workspace.warehouse.transaction() as transaction:
        transaction.execute(
            "SET TimeZone = 'America/Sao_Paulo'; CREATE TEMP TABLE t "
            "(words text, number float8, whole bigint, flag boolean, instant timestamptz)"
        )
        frames.insert(transaction, "t", pd.concat([sent[:0], sent]))
        pd.testing.assert_frame_equal(frames.select(transaction, "SELECT * FROM t"), sent)
        pd.testing.assert_frame_equal(
            frames.select(transaction, "SELECT * FROM t LIMIT 0"), sent[:0]
        )
