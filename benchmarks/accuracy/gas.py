"""The figures of docs/methods/gas.md, and the fit behind standards/gas/confidence.toml.

Run with `python -m benchmarks.accuracy.gas [FOLDER OF THIRD-PARTY FILES] [--fit]`.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from pipeline.config import Config
from pipeline.jobs.results.diagnose import diagnose_file
from pipeline.methods.standards.gas.confidence import VOTERS, Evidence, Weights
from pipeline.methods.standards.gas.gases import FAULT_GASES, FAULTS
from pipeline.sources.options import ReadOptions

METHODS = ("fault", "duval_triangle", "duval_pentagon", "iec_ratio", "rogers")


def iec_tc10(path: Path) -> pd.Series:
    """Percent right. The cases do not part T1 from T2."""
    labels = np.array(["PD", "D1", "D2", "T1", "T3"])[
        pd.read_excel(path, engine="calamine")["fault"]
    ]
    found = diagnose_file(Config(), path, ReadOptions())
    return 100 * found[list(METHODS)].replace("T2", "T1").eq(labels, axis=0).mean()


def monitor(path: Path) -> pd.Series:
    found = diagnose_file(Config(), path, ReadOptions())
    rising = found["rising_gases"].str.split().explode()
    over_limit = [found[f"{gas}_ppm"] > found[f"{gas}_p90_ppm"] for gas in FAULT_GASES]
    return pd.Series(
        {
            "readings": len(found),
            "raw readings with a fault gas over its limit": np.any(over_limit, axis=0).sum(),
            "given a fault": (found["fault"] != "none").sum(),
            "with a fault gas rising": rising.isin(FAULT_GASES).sum(),
            "status 3": (found["ieee_status"] == 3).sum(),
            "status 3 with carbon monoxide rising": (rising == "co").sum(),
            "changes of status": (found["ieee_status"].diff().abs() > 0).sum(),
        }
    )


def labelled(path: Path) -> pd.DataFrame:
    """Each sample's diagnosis beside its `label`, `source` and `group` of near copies."""
    found = diagnose_file(Config(), path, ReadOptions())
    return found.join(pd.read_csv(path, usecols=["label", "source", "group"]))


def fit(faults: pd.DataFrame) -> Weights:
    """Both parts of the model, by maximum likelihood with a ridge of one.

    The calibration learns from rankings that had not seen the sample's source, as a user's will be.
    """
    faults = faults.dropna(subset="pentagon_x")
    signs, named = [], []
    for held, others in _by_source(faults):
        named.append(held[held["fault"].isin(FAULTS)])
        evidence = _evidence(named[-1])
        signs.append(evidence.signs_of_truth(evidence.chances(_fit_ranking(others))))
    rows, columns = pd.concat(named), np.vstack(signs)
    side, weight = np.where(_is_right(rows["fault"], rows["label"]), 1, -1), _sample_weights(rows)

    def loss(flat: np.ndarray) -> float:
        return float(flat @ flat / 2 + weight @ np.logaddexp(0, -side * (columns @ flat)))

    calibration = minimize(loss, np.zeros(columns.shape[1])).x
    fitted = _fit_ranking(faults)._replace(calibration=calibration)
    return Weights(*(np.round(table, 2) + 0.0 for table in fitted))


def _fit_ranking(faults: pd.DataFrame) -> Weights:
    evidence, weight = _evidence(faults), _sample_weights(faults)
    truth = np.column_stack([_is_right(fault, faults["label"]) for fault in FAULTS])
    width = len(FAULTS)

    def unpacked(flat: np.ndarray) -> Weights:
        by_answer, by_share, by_vote = np.split(flat, [width**2, -len(VOTERS)])
        return Weights(by_answer.reshape(-1, width), by_share.reshape(-1, width), by_vote, flat[:0])

    def loss(flat: np.ndarray) -> float:
        chance_of_label = (evidence.chances(unpacked(flat)) * truth).sum(axis=1)
        return float(flat @ flat / 2 - weight @ np.log(chance_of_label))

    size = width * (width + len(FAULT_GASES)) + len(VOTERS)
    return unpacked(minimize(loss, np.zeros(size), method="L-BFGS-B").x)


def _sample_weights(faults: pd.DataFrame) -> np.ndarray:
    """Near copies count once, and a source by the square root of its size."""
    copies, peers = (faults.groupby(by)["label"].transform("size") for by in ("group", "source"))
    weight = (1 / copies / np.sqrt(peers)).to_numpy()
    return weight / weight.mean()


def _by_source(faults: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each source's samples, and the samples that are no near copy of any of them."""
    for _, held in faults.groupby("source"):
        yield held, faults[~faults["group"].isin(held["group"])]


def leaving_each_source_out(faults: pd.DataFrame) -> pd.DataFrame:
    """`is_first`, `in_first_two` and `confidence`, from fits that saw no copy of the sample."""
    parts = []
    for held, others in _by_source(faults):
        second, confidence = _evidence(held).second_and_confidence(fit(others))
        is_first = _is_right(held["fault"], held["label"])
        is_second = _is_right(pd.Series(second, held.index), held["label"])
        parts.append(
            held[["source"]].assign(
                is_first=is_first,
                in_first_two=is_first | (is_second & held["second_fault"].notna()),
                in_two_named=is_first | (is_second & held["fault"].isin(FAULTS)),
                confidence=confidence,
            )
        )
    return pd.concat(parts)


def _evidence(samples: pd.DataFrame) -> Evidence:
    return Evidence.of(
        {gas: samples[f"{gas}_ppm"].to_numpy(float) for gas in FAULT_GASES},
        {name: samples[name].to_numpy(object) for name in ("fault", *VOTERS)},
    )


def _is_right(answer: pd.Series | str, label: pd.Series) -> pd.Series:
    answers = pd.Series(answer, label.index)
    return (answers == label) | ((label == "T12") & answers.isin(["T1", "T2"]))


def _report_on_labels(samples: pd.DataFrame) -> None:
    is_normal = samples["label"] == "Normal"
    held = leaving_each_source_out(samples[~is_normal])
    by_source = pd.concat([held, held.assign(source="all")]).groupby("source")
    _show("Labelled faults, each source left out", by_source.mean().assign(n=by_source.size()))
    named = held.dropna()
    bands = named.groupby(pd.cut(named["confidence"], [0, 0.4, 0.5, 0.6, 0.8, 1]))
    _show("Calibration", bands[["confidence", "is_first"]].mean().assign(n=bands.size()))
    brier = ((named["confidence"] - named["is_first"]) ** 2).mean()
    print(f"Brier score {brier:.3f}; with one confidence for all, {named['is_first'].var():.3f}")
    print(f"Normal samples given a fault: {samples['fault'][is_normal].isin(FAULTS).mean():.1%}")


def _show(title: str, figures: pd.Series | pd.DataFrame) -> None:
    print(title, figures.round(3).to_string(), "", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/real"))
    parser.add_argument("--fit", action="store_true", help="print the constants, fitted to all")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is absent")
    samples = labelled(arguments.folder / "gas_labelled.csv")
    if arguments.fit:
        for name, table in fit(samples[samples["label"] != "Normal"])._asdict().items():
            print(f"{name} = {table.tolist()}")
        return
    _show("IEC TC 10 cases right, %", iec_tc10(arguments.folder / "gas_faults_iec_tc10.xlsx"))
    _show("Online monitor", monitor(arguments.folder / "gas_monitor_u5a.csv"))
    _report_on_labels(samples)


if __name__ == "__main__":
    main()
