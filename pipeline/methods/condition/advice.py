"""Criticality, action and priority (Dias, Table 4.5), guarded so that no known danger is hidden."""

from dataclasses import dataclass

import numpy as np

from pipeline.methods.condition.structure import GRADES, MISSING, TECHNIQUES, spoken
from pipeline.methods.vocabulary import Action, Criticality

UNASSESSED = Criticality.UNASSESSED.value
_ACTIONS = (Action.PLAN_OUTAGE, Action.INVESTIGATE_URGENTLY, Action.TEST_FIRST, Action.WATCH)
# An E in one of these can end in a dielectric failure at any time.
DANGEROUS_TECHNIQUES = (
    "dissolved_gas",
    "paper_dp",
    "insulation_power_factor",
    "insulation_resistance",
    "bushing_tests",
)
_MOST_NAMED = 6
_C, _D, _E = (GRADES.index(letter) for letter in "CDE")


@dataclass(frozen=True)
class Cases:
    """What is known of each unit."""

    grades: np.ndarray
    last_grades: np.ndarray
    """Expired ones too."""
    expected: np.ndarray
    """The reliability; for an unassessed unit, what the priors alone give."""
    classes: np.ndarray
    best_classes: np.ndarray
    """If every missing test showed A."""
    active_faults: np.ndarray
    """The gas fault in words, or ""."""
    next_test: np.ndarray
    is_thin: np.ndarray


def lapsed(grades: np.ndarray, last_grades: np.ndarray) -> np.ndarray:
    """Where a D or an E expired with no new test: time alone has not mended it."""
    return (grades == MISSING) & (last_grades >= _D)


def advise(cases: Cases) -> dict[str, np.ndarray]:
    letter, best_letter = _letters(cases.classes), _letters(cases.best_classes)
    unassessed = letter == MISSING
    watched = [TECHNIQUES.index(name) for name in DANGEROUS_TECHNIQUES]
    dangerous = (cases.grades[:, watched] == _E).any(axis=1) | (cases.active_faults != "")
    has_lapsed = lapsed(cases.grades, cases.last_grades).any(axis=1)
    # Thin evidence delays nothing where no result of the missing tests could clear the unit.
    urgent = dangerous | (np.where(cases.is_thin, best_letter, letter) >= _D)

    action = np.select(
        [(letter == _E) & ~cases.is_thin, urgent, cases.is_thin | has_lapsed, letter == _C],
        _ACTIONS,
        Action.OPERATE_NORMALLY,
    )
    # Thin evidence can show trouble, but neither the priors' doubt nor their comfort is a finding.
    shown = np.where(cases.is_thin, np.where(best_letter >= _C, best_letter, MISSING), letter)
    criticality = np.where(dangerous, np.maximum(shown, _D), shown)
    tier = np.select(
        [dangerous, urgent, has_lapsed, (letter >= _C) | unassessed, cases.is_thin], range(5), 5
    )
    queue = np.lexsort((cases.expected, tier))
    return {
        "dangerous": dangerous,
        "criticality": np.array(list(Criticality.portuguese()), dtype=object)[criticality],
        "criticality_pt": np.array([word.pt for word in Criticality], dtype=object)[criticality],
        "priority": np.argsort(queue) + 1,
        "action": action.astype(object),
        "action_pt": np.array([Action(label).pt for label in action], dtype=object),
        "reason": np.array([_reason(cases, unit) for unit in range(len(letter))], dtype=object),
    }


def _letters(classes: np.ndarray) -> np.ndarray:
    letters = [MISSING if name == UNASSESSED else GRADES.index(name[0]) for name in classes]
    return np.array(letters, dtype=int)


def _reason(cases: Cases, unit: int) -> str:
    grades, last_grades = cases.grades[unit].tolist(), cases.last_grades[unit].tolist()
    known, worst = sum(grade != MISSING for grade in grades), max(grades)
    parts = []
    if cases.active_faults[unit]:
        parts.append(f"{cases.active_faults[unit]}.")
    if known:
        parts.append(f"Class {cases.classes[unit]} from {known} of {len(TECHNIQUES)} tests.")
    else:
        parts.append("Unassessed: no current test result.")
    if known and worst < _C <= GRADES.index(cases.classes[unit][0]) and known < len(TECHNIQUES):
        parts.append(f"No result is worse than {GRADES[worst]}: the missing tests lower the class.")
    for grade in range(worst, max(worst - 2, _C - 1), -1):
        if names := [spoken(t) for t, own in zip(TECHNIQUES, grades, strict=True) if own == grade]:
            listed = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} tests"
            parts.append(f"{GRADES[grade]} in {listed}.")
    parts += [
        f"The {GRADES[last]} in {spoken(technique)} expired with no new test."
        for technique, grade, last in zip(TECHNIQUES, grades, last_grades, strict=True)
        if grade == MISSING and last >= _D
    ]
    if cases.is_thin[unit] and cases.next_test[unit]:
        parts.append(f"Test {spoken(cases.next_test[unit])} next.")
    return " ".join(parts)
