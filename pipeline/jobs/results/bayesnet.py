"""The reliability network as a file for other Bayesian network tools."""

from typing import Literal

import numpy as np
import pandas as pd

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.methods.scores.reliability.inference import fleet_priors
from pipeline.methods.scores.reliability.model import build_model, model_text
from pipeline.methods.standards.grading.evidence import grade_matrix
from pipeline.methods.standards.grading.structure import TECHNIQUES
from pipeline.methods.standards.grading.weights import load_weights
from pipeline.project import Project


def network_text(
    project: Project | None, form: Literal["bif", "xmlbif"], *, published: bool
) -> str:
    """The network behind `reliability`, or `published_reliability`.

    A project gives its weights and its fleet's priors; with none, the shipped ones stand.
    """
    try:
        weights = load_weights(project.config.reliability.weights_file if project else None)
    except ValueError as error:
        raise GridhealthError(str(error)) from None
    if published:
        return model_text(build_model(weights, monotone=False), form)
    grades = _fleet_grades(project) if project else np.empty((0, len(TECHNIQUES)), dtype=int)
    return model_text(build_model(weights, fleet_priors(grades, weights), monotone=True), form)


def _fleet_grades(project: Project) -> np.ndarray:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        letters = transaction.column(
            resources.sql("report/fleet_grades"), techniques=list(TECHNIQUES)
        )
    return grade_matrix(pd.Series(letters, dtype="str"))
