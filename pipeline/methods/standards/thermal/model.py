"""Top-oil and hot-spot temperatures over time: the three lags of IEC 60076-7."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtbsv

from pipeline.methods.standards.thermal.design import Design


class Temperatures(NamedTuple):
    """The model's state at each reading."""

    top_oil_c: np.ndarray
    winding_k: np.ndarray
    """The standard's h1: the hot spot's rise if the oil's flow did not respond."""
    oil_flow_k: np.ndarray
    """The standard's h2: what the slower change of oil flow takes back."""

    @property
    def hot_spot_c(self) -> np.ndarray:
        return self.top_oil_c + self.winding_k - self.oil_flow_k


def steady_rises(
    design: Design, load_pu: np.ndarray, loss_factors: tuple[np.ndarray, np.ndarray] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Top oil over ambient, and hot spot over top oil, at a steady load, K (Silva, 2.1 to 2.3)."""
    load_loss = design.loss_ratio * load_pu * load_pu
    rise = design.top_oil_rise_k * ((1 + load_loss) / (1 + design.loss_ratio)) ** design.x
    gradient = design.hot_spot_gradient_k * np.abs(load_pu) ** design.y
    if loss_factors is not None:
        # IEEE C57.110: the rises follow the losses to the power 0.8.
        rise *= ((1 + load_loss * loss_factors[0]) / (1 + load_loss)) ** 0.8
        gradient *= loss_factors[1] ** 0.8
    return rise, gradient


def temperatures(
    design: Design,
    step_minutes: np.ndarray,
    load_pu: np.ndarray,
    ambient_c: np.ndarray,
    *,
    measured_top_oil_c: np.ndarray | None = None,
    start: tuple[float, float, float] = (0.0, 0.0, 0.0),
    loss_factors: tuple[np.ndarray, np.ndarray] | None = None,
    linear_steps: bool = False,
) -> Temperatures:
    """Follow a series in which each reading holds over the step that it ends.

    An infinite step restarts every lag at its target; a finite first step continues from `start`.
    A measured top oil (NaN where there is none) replaces the modelled one, which goes on from it.
    `loss_factors` multiply the whole load loss and the winding loss, for harmonics.
    `linear_steps` takes the standard's own step factor, dt/τ, in place of 1 - exp(-dt/τ): it
    reproduces the worked example, and is unstable on steps longer than the time constants.
    """
    rise, gradient = steady_rises(design, load_pu, loss_factors)

    def memory(minutes: float) -> np.ndarray:
        exponent = step_minutes / -minutes
        if linear_steps:
            return np.where(np.isinf(exponent), 0.0, 1 + exponent)
        return np.exp(exponent, out=exponent)

    oil_minutes, winding_minutes, flow_minutes = design.lag_minutes
    oil_target, oil_memory = ambient_c + rise, memory(oil_minutes)
    if measured_top_oil_c is not None:
        measured = ~np.isnan(measured_top_oil_c)
        oil_target[measured], oil_memory[measured] = measured_top_oil_c[measured], 0.0
    return Temperatures(
        _lag(oil_target, oil_memory, start[0]),
        _lag(design.k21 * gradient, memory(winding_minutes), start[1]),
        _lag((design.k21 - 1) * gradient, memory(flow_minutes), start[2]),
    )


def _lag(target: np.ndarray, memory: np.ndarray, start: float) -> np.ndarray:
    """y[i] = memory[i] * y[i-1] + (1 - memory[i]) * target[i], after y = start.

    A linear filter needs equal steps. This is a bidiagonal system, which BLAS solves for any
    steps, and in order: a series resumed from its last value gives the same bits as one long run.
    """
    bands = np.zeros((2, len(target) + 1), order="F")
    np.negative(memory, out=bands[1, :-1])
    values = np.empty(len(target) + 1)
    values[0] = start
    np.multiply(1 - memory, target, out=values[1:])
    return dtbsv(1, bands, values, lower=1, diag=1, overwrite_x=1)[1:]
