"""The reliability network as a pgmpy model, with its tables computed from the weights."""

import warnings
from typing import TYPE_CHECKING, Literal

import numpy as np

from pipeline.methods.standards.grading.structure import ARCS, GRADES, LEAF, PARENTS, TECHNIQUES
from pipeline.methods.standards.grading.weights import Weights

if TYPE_CHECKING:
    from pgmpy.models import DiscreteBayesianNetwork

LEAF_STATES = ("reliable", "unreliable")
UNIFORM = np.full((len(TECHNIQUES), len(GRADES)), 1 / len(GRADES))


def node_means(node: str, weights: Weights, *, monotone: bool) -> np.ndarray:
    """Equation 3.1's mean N for each state of a node's parents, an axis to a parent."""
    parents = PARENTS[node]
    states = np.indices((len(GRADES),) * len(parents))
    acceleration = np.array(weights.leaf_acceleration if node == LEAF else weights.acceleration)
    weight = np.array(
        [weights.parents[node][p] * acceleration[s] for p, s in zip(parents, states, strict=True)]
    )
    means = (weight * np.array(weights.scores)[states]).sum(axis=0) / weight.sum(axis=0)
    if monotone:
        # No entry is better than one whose parents are all at least as good.
        for axis in range(means.ndim):
            means = np.minimum.accumulate(means, axis=axis)
    return means


def build_model(
    weights: Weights, priors: np.ndarray = UNIFORM, *, monotone: bool
) -> "DiscreteBayesianNetwork":
    """The 22 nodes, checked. With uniform priors and not monotone, it is the published network."""
    with warnings.catch_warnings():
        # pgmpy warns of deprecations in its own modules as it imports them.
        warnings.simplefilter("ignore", FutureWarning)
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork(ARCS)
    model.name = "transformer_reliability"
    for technique, prior in zip(TECHNIQUES, priors, strict=True):
        names = {technique: list(GRADES)}
        model.add_cpds(TabularCPD(technique, len(GRADES), prior[:, None], state_names=names))
    for node, parents in PARENTS.items():
        means = node_means(node, weights, monotone=monotone).ravel()
        if node == LEAF:
            states, values = list(LEAF_STATES), np.array([means, 1 - means]).clip(0, 1)
        else:
            states, values = list(GRADES), np.eye(len(GRADES))[:, weights.grade_of(means)]
        names = {node: states} | {parent: list(GRADES) for parent in parents}
        cards = [len(GRADES)] * len(parents)
        model.add_cpds(TabularCPD(node, len(states), values, list(parents), cards, names))
    model.check_model()
    return model


def model_text(model: "DiscreteBayesianNetwork", form: Literal["bif", "xmlbif"]) -> str:
    """The model in an interchange format that other Bayesian network tools read."""
    from pgmpy.readwrite import BIFWriter, XMLBIFWriter

    return str(BIFWriter(model) if form == "bif" else XMLBIFWriter(model))
