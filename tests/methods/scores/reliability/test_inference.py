"""The network against Dias's results, and the vectorised pass against pgmpy's own inference."""

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.scores.reliability.inference import fleet_priors, network
from pipeline.methods.scores.reliability.model import UNIFORM, build_model, model_text, node_means
from pipeline.methods.standards.grading.evidence import grade_matrix
from pipeline.methods.standards.grading.structure import (
    GRADES,
    LEAF,
    MISSING,
    PARENTS,
    SUBSYSTEMS,
    TECHNIQUES,
)
from pipeline.methods.standards.grading.weights import load_weights
from tests.support import PUBLISHED

WEIGHTS = load_weights()
RESULTS = pd.read_csv(PUBLISHED / "dias_results.csv")
DIAS = grade_matrix(
    pd.Series(pd.read_csv(PUBLISHED / "dias_evidence.csv")[list(TECHNIQUES)].to_numpy().ravel())
)


def random_fleet(units, seed=1):
    rng = np.random.default_rng(seed)
    grades = rng.choice(6, (units, 14), p=[0.3, 0.3, 0.2, 0.1, 0.05, 0.05]) - 1
    return grades, rng.dirichlet(np.ones(5), 14)


def known(row):
    return {t: GRADES[g] for t, g in zip(TECHNIQUES, row, strict=True) if g != MISSING}


def test_all_475_rows_of_the_appendices():
    model = build_model(WEIGHTS, monotone=False)
    rows = pd.read_csv(PUBLISHED / "dias_node_tables.csv")
    assert len(rows) == 475
    assert len(model.nodes) == 22
    for row in rows.itertuples():
        given = dict(zip(row.parents.split(), row.parent_grades.split(), strict=True))
        states = tuple(GRADES.index(given[parent]) for parent in PARENTS[row.node])
        mean = node_means(row.node, WEIGHTS, monotone=False)[states]
        assert mean == pytest.approx(row.n_c, abs=5.1e-5), row
        assert model.get_cpds(row.node).get_value(**given, **{row.node: row.grade}) == 1, row


def test_the_twenty_reliabilities_and_classes_of_table_4_4():
    scores = network(WEIGHTS, monotone=False).reliability(DIAS, UNIFORM)
    assert scores.round(6).tolist() == RESULTS["reliability"].tolist()
    # The paper's floating point put these two, which lie on a cut, below it.
    expected = RESULTS.set_index("transformer_id")["printed_class"].to_dict()
    assert WEIGHTS.class_of(scores).tolist() == [*(expected | {"TR18": "D+", "TR19": "E"}).values()]


@pytest.mark.parametrize("monotone", [False, True])
def test_one_pass_equals_pgmpy_unit_by_unit(monotone):
    grades, priors = random_fleet(6)
    model = build_model(WEIGHTS, priors, monotone=monotone)
    from pgmpy.inference import VariableElimination

    inference, fast = VariableElimination(model), network(WEIGHTS, monotone=monotone)
    scores, subsystems = fast.reliability(grades, priors), fast.subsystems(grades, priors)
    for unit, row in enumerate(grades):
        slow = {
            node: inference.query([node], known(row), show_progress=False).values
            for node in PARENTS
        }
        assert scores[unit] == pytest.approx(slow[LEAF][0], abs=1e-12)
        np.testing.assert_allclose(subsystems[unit], [slow[n] for n in SUBSYSTEMS], atol=1e-12)


def worst_rise(monotone):
    grades, priors = random_fleet(1500)
    model = network(WEIGHTS, monotone=monotone)
    rises = []
    for technique in range(len(TECHNIQUES)):
        scores = []
        for grade in range(len(GRADES)):
            trial = grades.copy()
            trial[:, technique] = grade
            scores.append(model.reliability(trial, priors))
        rises.append(np.diff(scores, axis=0).max())
    return max(rises)


def test_no_worse_result_raises_reliability_though_it_can_as_published():
    assert worst_rise(monotone=True) < 1e-12
    assert worst_rise(monotone=False) > 0.1


def test_the_spread_of_a_test_is_the_variance_of_its_outcomes():
    grades = np.zeros((1, 14), dtype=int)
    cts = TECHNIQUES.index("bushing_cts")
    grades[0, cts] = MISSING
    # Table 3.37: the other parents weigh 23 in all, and at grade A each is accelerated by 2.
    outcomes = [
        (46 + a * n) / (46 + a)
        for a, n in zip((2, 3, 8, 21, 34), (1, 0.8, 0.6, 0.4, 0.2), strict=True)
    ]
    spread = network(WEIGHTS, monotone=True).spread_by_test(grades, UNIFORM)[0]
    assert spread[cts] == pytest.approx(np.var(outcomes))
    assert (np.delete(spread, cts) == -1).all()


def test_priors_move_from_the_default_to_the_fleet():
    counts = (DIAS[:15, :, None] == np.arange(5)).sum(axis=0)
    assert counts.tolist() == [list(WEIGHTS.default_counts[t]) for t in TECHNIQUES]
    empty = fleet_priors(np.empty((0, 14), dtype=int), WEIGHTS)
    np.testing.assert_allclose(empty, counts / counts.sum(axis=1, keepdims=True), atol=0.08)
    assert (empty > 0).all()
    assert (fleet_priors(np.full((1000, 14), 2), WEIGHTS)[:, 2] > 0.98).all()


def test_the_export_reads_back_as_the_same_network():
    text = model_text(build_model(WEIGHTS, monotone=False), "xmlbif")
    from pgmpy.inference import VariableElimination
    from pgmpy.readwrite import XMLBIFReader

    inference = VariableElimination(XMLBIFReader(string=text).get_model())
    leaf = inference.query([LEAF], known(DIAS[14]), show_progress=False)
    assert leaf.get_value(transformer="reliable") == pytest.approx(0.280923, abs=5e-7)
