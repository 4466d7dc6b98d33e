"""How much a transformer's cohorts raise or lower its hazard: a Weibull with random effects.

Each trait, such as the manufacturer, adds its value's effect to the log hazard. A trait's effects
are normal about zero, with a spread that the failures themselves decide (empirical Bayes).
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pipeline.methods.scores.life.lifetime import WEAR_OUT_SHAPES

# Ours, chosen on synthetic fleets. Before any failure, a trait is as likely as not to matter, and
# if it does the standard deviation of its effects is any of these.
_SPREADS = np.array([0, 0.25, 0.35, 0.5, 0.7, 1, 1.4])
_PRIOR = np.where(_SPREADS == 0, 1, 1 / (len(_SPREADS) - 1))
_LEAST_BELIEF = 0.7  # At 0.5, half of the fleets whose cohorts are all alike were told otherwise.
# Of the log shape about the default's. Age and design period are hard to tell apart without it.
_SHAPE_SD = 0.5
_UNKNOWN_SD = 1.0
_MOST_STEPS, _ROUGHLY, _TOLERANCE = 30, 0.05, 1e-3


class Trait(NamedTuple):
    level: np.ndarray
    """Each transformer's value, numbered from 0; -1 if it is unknown."""
    likeness: np.ndarray
    """The correlation of the values' effects."""


class Effects(NamedTuple):
    ratio: np.ndarray
    """By trait and transformer: its hazard over the trait's mean. 1 if its value is unknown."""
    variance: np.ndarray
    """Of its logarithm."""
    matters: np.ndarray
    """By trait. One that does not has ratios of 1."""


class Lives(NamedTuple):
    """Of every transformer. Those that are `watched` were so from age `entry` to `age`."""

    age: np.ndarray
    failed: np.ndarray
    entry: np.ndarray
    watched: np.ndarray


def fit_effects(lives: Lives, traits: Sequence[Trait], default_shape: float) -> Effects:
    """Fit the traits together with the shape and scale, and drop those that seem not to matter.

    Fisher scoring finds the posterior's mode, and Laplace's approximation its spread. The unknown
    values of a trait have a rate of their own in the fit, so that they bend no other effect.
    """
    age, failed, entry = (values[lives.watched] for values in lives[:3])
    # The columns are the log shape, the log rate, then each trait's unknown and its values.
    starts = np.cumsum([2, *(len(trait.likeness) + 1 for trait in traits)])
    blocks = [slice(start + 1, end) for start, end in pairwise(starts)]
    of_traits = [b.start + t.level[lives.watched] for b, t in zip(blocks, traits, strict=True)]
    cells = np.column_stack([np.ones(len(age), int), *of_traits])
    design = sparse.csr_array(
        (np.ones(cells.size), cells.ravel(), np.arange(len(age) + 1) * cells.shape[1]),
        shape=(len(age), starts[-1]),
    )
    log_ages = np.log(np.maximum([age, entry], 1e-12) / age.mean())
    point = np.zeros(starts[-1])
    exposure = np.subtract(*np.exp(default_shape * log_ages))
    point[:2] = np.log([default_shape, failed.sum() / exposure.sum()])
    centre, (spreads, belief) = point.copy(), np.full((2, len(traits)), 0.5)
    matters = np.ones(len(traits), bool)

    for _ in range(_MOST_STEPS * len(traits)):
        score, information = _derivatives(point, design, log_ages, failed)
        prior = np.diag(np.r_[_SHAPE_SD**-2, 0, np.full(len(point) - 2, _UNKNOWN_SD**-2)])
        for block, trait, spread in zip(blocks, traits, spreads, strict=True):
            prior[block, block] = np.linalg.inv(trait.likeness) / spread**2
        free = np.r_[True, True, np.repeat(matters, np.diff(starts))]
        covariance = np.zeros_like(prior)
        covariance[np.ix_(free, free)] = np.linalg.inv((information + prior)[np.ix_(free, free)])
        aim = point + covariance @ (score - prior @ (point - centre))
        beyond = aim[0] - np.clip(aim[0], *np.log(WEAR_OUT_SHAPES))
        aim -= covariance[0] * beyond / covariance[0, 0]
        before = spreads.copy()
        for n in np.flatnonzero(matters).tolist():
            block, root = blocks[n], np.linalg.cholesky(traits[n].likeness)
            precision = np.linalg.inv(covariance[block, block])
            told = root.T @ (precision - prior[block, block]) @ root
            weights = _spread_weights(told, root.T @ precision @ aim[block])
            # Half a step, or two traits that say the same would take turns at saying it.
            spreads[n] = np.sqrt(spreads[n] * max(np.sqrt(weights @ _SPREADS**2), 1e-3))
            belief[n] = 1 - weights[0]
        moved = np.abs(np.r_[aim - point, spreads - before]).max()
        point += (aim - point) / max(moved, 1)
        # One at a time: of two traits that say the same, each alone looks needless.
        weakest = np.where(matters, belief, np.inf).argmin()
        if moved < _ROUGHLY and matters.any() and belief[weakest] <= _LEAST_BELIEF:
            matters[weakest] = False
            point[starts[weakest] : starts[weakest + 1]] = 0
        elif moved < _TOLERANCE:
            break

    exposure = np.subtract(*np.exp(np.exp(point[0]) * log_ages)) @ design
    each = [
        _against_mean(point[block], covariance[block, block], exposure[block])[:, trait.level]
        for block, trait in zip(blocks, traits, strict=True)
    ]
    ratio, variance = np.stack(each, axis=1)
    return Effects(np.where(matters[:, None], ratio, 1), variance, matters)


def _derivatives(
    point: np.ndarray, design: sparse.csr_array, log_ages: np.ndarray, failed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the log likelihood's gradient and information. `log_ages` are at exit and entry."""
    logs = np.exp(point[0]) * log_ages
    hazards = np.exp(logs + design @ point) * [[1], [-1]]
    expected, by_shape = hazards.sum(axis=0), (hazards * logs).sum(axis=0)
    score = (failed - expected) @ design
    score[0] = (1 + logs[0, failed]).sum() - by_shape.sum()
    information = (design.T @ (sparse.diags_array(expected) @ design)).toarray()
    information[0] = information[:, 0] = by_shape @ design
    information[0, 0] = (hazards * (logs**2 + 1)).sum()
    return score, information


def _spread_weights(information: np.ndarray, score: np.ndarray) -> np.ndarray:
    """Return the posterior of each of _SPREADS, from what the failures tell of one trait."""
    strengths, axes = np.linalg.eigh(information)
    variances = _SPREADS[:, None] ** 2
    widening = 1 + variances * np.maximum(strengths, 0)
    evidence = (variances * (score @ axes) ** 2 / widening - np.log(widening)).sum(axis=1) / 2
    weights = _PRIOR * np.exp(evidence - evidence.max())
    return weights / weights.sum()


def _against_mean(effects: np.ndarray, covariance: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """Return each value's ratio to the trait's mean, and its log variance; last, an unknown's."""
    share = exposure / exposure.sum()
    variance = np.diag(covariance) - 2 * covariance @ share + share @ covariance @ share
    # At the mode: a lognormal's mean overstates what one or two failures show.
    ratio = np.exp(effects)
    of_any = share @ (variance + (effects - share @ effects) ** 2)
    return np.array([[*(ratio / (share @ ratio)), 1], [*variance, of_any]])
