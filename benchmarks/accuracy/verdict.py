"""The figures of docs/methods/verdict.md, through the command line and a real warehouse.

Run with `python -m benchmarks.accuracy.verdict [FOLDER OF THIRD-PARTY FILES] [--demo]`.
"""

import argparse
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import pandas as pd

from benchmarks import harness
from pipeline.demo import fleet, units
from pipeline.warehouse import frames
from pipeline.words.codes import Verdict

AS_OF = date(2026, 6, 30)
CASES = Path(__file__).parents[2] / "tests" / "methods" / "verdict" / "cases"
HISTORIES = CASES.with_name("histories")
_SAMPLED = pd.Timestamp(AS_OF) - pd.Timedelta(days=10)
_GASES = {gas: f"{gas}_ppm" for gas in ("h2", "ch4", "c2h2", "c2h4", "c2h6")}


def verdicts(datasets: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """`mart.verdict` by id, after a run on those files."""
    with harness.running_project() as (root, warehouse):
        for name, rows in datasets.items():
            rows.to_csv(root / "inbox" / name.removesuffix("_later") / f"{name}.csv", index=False)
        harness.gridhealth(root, "run", "--as-of", AS_OF)
        with warehouse.transaction(read_only=True) as transaction:
            table = frames.select(transaction, "SELECT * FROM mart.verdict")
    return table.set_index("transformer_id")


def wrong_cases(found: pd.DataFrame, folder: Path = CASES) -> pd.DataFrame:
    """Select the synthetic cases whose verdict, mode or deadline is not the expected one."""
    cases = pd.read_csv(folder / "expected.csv").merge(
        found, on="transformer_id", how="left", suffixes=("", "_found")
    )
    days = (pd.to_datetime(cases["due_on"]) - pd.Timestamp(AS_OF)).dt.days
    is_late = days > cases.get("due_within_days", float("inf"))
    is_right = [
        case.verdict in case.verdicts.split("|")
        and (pd.isna(case.mode) or case.mode_found in case.mode.split("|"))
        for case in cases.itertuples()
    ]
    return cases.loc[
        is_late | ~pd.Series(is_right), ["transformer_id", "verdicts", "verdict", "reason"]
    ]


def _of_gas(samples: pd.DataFrame) -> pd.DataFrame:
    samples = samples[["transformer_id", "sampled_at", *_GASES]].rename(columns=_GASES)
    registry = samples[["transformer_id"]].drop_duplicates()
    found = verdicts({"transformers": registry, "chromatography": samples})
    for verdict in (Verdict.RESAMPLE, Verdict.INVESTIGATE, Verdict.TAKE_OUT):
        found[f"{verdict} or more urgent, %"] = 100.0 * (found["urgency"] >= verdict.urgency)
    return found


def normal_transformers(path: Path) -> pd.DataFrame:
    """Each history is moved so that it ends now: otherwise all would have expired."""
    samples = pd.read_csv(path, dtype={"transformer_id": "str"}, parse_dates=["sampled_at"])
    last = samples.groupby("transformer_id")["sampled_at"].transform("max")
    return _of_gas(samples.assign(sampled_at=samples["sampled_at"] + (_SAMPLED - last)))


def labelled_samples(path: Path) -> pd.DataFrame:
    """Each as a transformer's only sample."""
    samples = pd.read_csv(path)
    samples = samples.assign(
        transformer_id=[f"T{n:04}" for n in samples.index], sampled_at=_SAMPLED
    )
    return samples.join(_of_gas(samples), on="transformer_id")


def planted_faults() -> pd.DataFrame:
    datasets = fleet.generate(today=AS_OF, loading_days=0)
    found = verdicts({name: rows for name, rows in datasets.items() if name != "loading"})
    stories = {f"SYN-T{number:04}": story for number, story in units.STORIES.items()}
    return found.loc[list(stories), ["verdict", "mode", "remedy"]].assign(story=stories.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/real"))
    parser.add_argument("--demo", action="store_true", help="also the synthetic fleet's faults")
    arguments = parser.parse_args()

    for folder in (CASES, HISTORIES):
        files = [path for path in folder.glob("*.csv") if path.stem != "expected"]
        found = verdicts({path.stem: pd.read_csv(path, dtype="str") for path in files})
        wrong = wrong_cases(found, folder)
        print(f"Synthetic {folder.name} right: {len(found) - len(wrong)} of {len(found)}")
        if len(wrong):
            print(wrong.to_string(index=False))

    normal = normal_transformers(arguments.folder / "gas_normal_units.csv")
    print(f"\n{len(normal)} normal transformers", normal["verdict"].value_counts().to_dict())
    print(normal.filter(like="%").mean().round(1).to_string())

    labelled = labelled_samples(arguments.folder / "gas_labelled.csv")
    for kind, samples in labelled.groupby(labelled["label"] != "Normal"):
        groups = pd.concat([samples, samples.assign(source="all")]).groupby("source")
        shares = groups[list(samples.filter(like="%"))].mean().round(1)
        print(f"\nLabelled {'faults' if kind else 'normal samples'}")
        print(shares.assign(samples=groups.size()).to_string())
    if arguments.demo:
        print(f"\nPlanted in the synthetic fleet\n{planted_faults().to_string()}")


if __name__ == "__main__":
    main()
