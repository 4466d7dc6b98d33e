"""What has been tested, what has not, and when each test is next due."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from pipeline.local_time import local_days
from pipeline.methods.standards.oil.quality import WETNESS
from pipeline.methods.verdict.energising import first_samples
from pipeline.methods.verdict.findings import Finding
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.peers import FailedSister
from pipeline.methods.verdict.records import believed
from pipeline.methods.verdict.service import IN_WORKSHOP
from pipeline.words import Message, mart_columns, say
from pipeline.words.codes import Mode, Technique

_TECHNIQUES, _MODES = pd.Index([name.value for name in Technique]), list(Mode)
# These can show trouble in their mode, but see too little of it to call it tested.
_TOO_NARROW = ("particles", "bushing_inspection", "bushing_cts", "partial_discharge")
_NEVER = np.datetime64("NaT", "D")


class Coverage:
    """Arrays of a row for each transformer in service, in the order of its nameplates."""

    def __init__(
        self,
        fleet: Fleet,
        gas: pd.DataFrame,
        oil: pd.DataFrame,
        evidence: pd.DataFrame,
        loading: pd.DataFrame,
    ) -> None:
        """The frames are those of `gas_samples`, `classed_oil`, `grade_fleet` and the load."""
        self._fleet = fleet
        self.last_day = np.full((len(fleet.nameplates), len(_TECHNIQUES)), _NEVER)
        self._is_tested = np.zeros((len(fleet.nameplates), len(_MODES)), dtype=bool)

        in_tank = gas["compartment"] == "main"
        self._note(Technique.DISSOLVED_GAS, gas, gas["is_full"] & in_tank)
        self._note(Technique.TAP_CHANGER_GAS, gas, gas["is_full"] & ~in_tank)
        self.last_gas_sample = self.last_day_of(Technique.DISSOLVED_GAS).copy()
        self.first_samples = first_samples(fleet, gas)
        oil = oil[~oil["is_doubted"]]
        in_tank, is_wetness = oil["compartment"] == "main", oil["property"].isin(WETNESS)
        self._note(Technique.OIL_QUALITY, oil, in_tank & ~is_wetness)
        self._note(Technique.OIL_QUALITY, oil, in_tank & is_wetness, Mode.MOISTURE)
        self._note(Technique.TAP_CHANGER_OIL, oil, ~in_tank)
        samples = believed(fleet.rows("oil_tests"))
        has_furfural = samples["compartment"].eq("main") & samples["furfural_ppm"].notna()
        self._note(Technique.PAPER_DP, samples, has_furfural)
        self._note(Technique.LOADING, loading, loading["recent_hours"] > 0)
        readings = fleet.rows("electrical_tests")
        is_reactance = readings["test"].eq("leakage_reactance") & (readings["reference_value"] > 0)
        self._note(Technique.LEAKAGE_REACTANCE, readings, is_reactance)
        # With no nameplate, a capacitance is held against the one before.
        readings = readings[readings["test"] == "bushing_capacitance"]
        self._note(Technique.BUSHING_TESTS, readings, readings.duplicated(["transformer", "point"]))

        # Gas and oil were read from their samples, since Dias grades some and not others.
        is_read = evidence["technique"].isin([Technique.DISSOLVED_GAS, Technique.OIL_QUALITY])
        graded = evidence[evidence["last_grade"].notna() & ~evidence["is_stand_in"] & ~is_read]
        graded = graded.assign(day=local_days(graded["observed_at"], fleet.records.timezone))
        given = fleet.rows("grades")
        for rows in (fleet.in_service(graded), given):
            for name in rows["technique"].unique():
                self._note(Technique(name), rows, rows["technique"] == name)
        self._note(Technique.OIL_QUALITY, given, given["technique"] == "oil_quality", Mode.MOISTURE)
        self._after_sisters = list(self._tests_after_sisters())
        self.owed_to_sisters = {place: sister for place, _, sister in self._after_sisters}
        """The failed sister of each transformer that has not had all its tests since."""

    def _tests_after_sisters(self) -> Iterator[tuple[int, Technique, FailedSister]]:
        """Yield the gas test and the routine electrical tests not done since a sister failed."""
        sisters, tests = self._fleet.peers.failed_sisters, self._fleet.rules.tests
        if not sisters:
            return
        is_routine = ~np.isnat(self._next_turns())
        wanted = [
            name for name in Technique if name == Technique.DISSOLVED_GAS or tests[name].outage
        ]
        for place, name in enumerate(self._fleet.nameplates.index):
            for technique in wanted if name in sisters else ():
                cell = place, _TECHNIQUES.get_loc(technique)
                if is_routine[cell] and not self.last_day[cell] >= np.datetime64(sisters[name].day):
                    yield place, technique, sisters[name]

    def _note(
        self,
        technique: Technique,
        rows: pd.DataFrame,
        counts: pd.Series | np.ndarray,
        mode: Mode | None = None,
    ) -> None:
        fleet, counts = self._fleet, np.asarray(counts, dtype=bool)
        transformer = rows["transformer"].to_numpy()[counts]
        day = rows["day"].to_numpy("datetime64[D]")[counts]
        np.fmax.at(self.last_day[:, _TECHNIQUES.get_loc(technique)], transformer, day)
        if technique not in _TOO_NARROW:
            is_current = day >= np.datetime64(fleet.oldest_valid_day(technique))
            column = _MODES.index(mode or fleet.rules.tests[technique].mode)
            self._is_tested[transformer[is_current], column] = True

    def last_day_of(self, technique: Technique) -> np.ndarray:
        return self.last_day[:, _TECHNIQUES.get_loc(technique)]

    def is_on_file(self, transformer: int, technique: Technique) -> bool:
        """Tell whether a test is too recent to be asked for."""
        since = np.datetime64(self._fleet.as_of) - self._fleet.rules.limits.on_file_days
        return bool(self.last_day_of(technique)[transformer] >= since)

    def untested_modes(self, findings: pd.DataFrame) -> list[tuple[Mode, ...]]:
        """Each transformer's modes with no current test and no finding."""
        is_untested = ~self._is_tested
        found = [_MODES.index(mode) for mode in findings["mode"]]
        is_untested[self._fleet.positions(findings["transformer_id"]), found] = False
        may_have_one = self._fleet.nameplates["has_tap_changer"].to_numpy(bool, na_value=True)
        is_untested[:, _MODES.index(Mode.TAP_CHANGER)] &= may_have_one
        return [
            tuple(mode for mode, untested in zip(_MODES, row, strict=True) if untested)
            for row in is_untested.tolist()
        ]

    def tests_due(self, findings: Iterable[Finding]) -> tuple[pd.DataFrame, list[date | None]]:
        """Return the rows of `mart.test_due`, and the day of each transformer's next gas sample."""
        tests = [self._fleet.rules.tests[name] for name in Technique]
        needs_outage = np.array([test.outage for test in tests])
        due_on = self._next_turns()
        # Each cell's place in `reasons`.
        reasons = [say("due.never"), *(_routine_text(test.years) for test in tests)]
        why = np.where(np.isnat(self.last_day), 0, np.arange(1, len(reasons)))
        reasons += [say("due.finding", mode=mode) for mode in _MODES]

        def bring_forward(transformer: int, technique: Technique, day: date, reason: int) -> None:
            cell = transformer, _TECHNIQUES.get_loc(technique)
            if technique != Technique.LOADING and not due_on[cell] < np.datetime64(day):
                due_on[cell], why[cell] = day, reason

        for finding in findings:
            lead, reason = finding.fault.lead, 1 + len(tests) + _MODES.index(finding.mode)
            for name in (lead.technique, *finding.rule.needs):
                last_day = self.last_day_of(name)[lead.record.transformer]
                if not (finding.is_trip and last_day > np.datetime64(lead.day)):
                    bring_forward(lead.record.transformer, name, finding.due_on, reason)
        for place, name, sister in self._after_sisters:
            days = self._fleet.rules.limits.sister_days[self._fleet.rules.tests[name].outage]
            bring_forward(place, name, sister.due_on(days), len(reasons))
            reasons.append(sister.says())
        for place, sample in self.first_samples.items():
            bring_forward(place, Technique.DISSOLVED_GAS, sample.due_on, len(reasons))
            reasons.append(sample.says())
        for place, service in self._fleet.services.items():
            if service.state_on(self._fleet.as_of) == IN_WORKSHOP:
                due_on[place] = _NEVER

        transformer, technique = cells = np.nonzero(~np.isnat(due_on))
        names, said = mart_columns(technique=list(Technique)), mart_columns(reason=reasons)
        table = pd.DataFrame(
            {
                "transformer_id": self._fleet.nameplates.index.take(transformer),
                **{name: pd.array(own, "str").take(technique) for name, own in names.items()},
                "due_on": due_on[cells].astype("datetime64[us]"),
                "last_tested_on": self.last_day[cells].astype("datetime64[us]"),
                "needs_outage": needs_outage[technique],
                **{name: pd.array(own, "str").take(why[cells]) for name, own in said.items()},
            }
        )
        return table, due_on[:, _TECHNIQUES.get_loc(Technique.DISSOLVED_GAS)].tolist()

    def _next_turns(self) -> np.ndarray:
        """NaT for a test that is not routine, or that does not apply to the transformer."""
        nameplates = self._fleet.nameplates
        is_mineral = nameplates["fluid"].eq("mineral").to_numpy()
        applies = {
            Technique.TAP_CHANGER_GAS: nameplates["has_tap_changer"].to_numpy(bool, na_value=False),
            Technique.BUSHING_TESTS: nameplates["has_capacitive_bushings"].to_numpy(
                bool, na_value=True
            ),
            Technique.DBDS: is_mineral,
            Technique.PAPER_DP: is_mineral,
        }
        due_on = np.full(self.last_day.shape, _NEVER)
        for column, technique in enumerate(Technique):
            test, last = self._fleet.rules.tests[technique], self.last_day[:, column]
            if test.years:
                # One never done is due now, or within a year if it must wait for an outage.
                first = np.datetime64(self._fleet.as_of) + 365 * test.outage
                turn = np.where(np.isnat(last), first, last + round(365.25 * test.years))
                due_on[:, column] = np.where(applies.get(technique, True), turn, _NEVER)
        return due_on


@cache
def _routine_text(years: float | None) -> Message:
    return say("due.routine", months=round(12 * (years or 0)))
