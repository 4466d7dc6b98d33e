"""How a network's load varies over the year, from the readings of its transformers."""

import numpy as np

from pipeline.methods.standards.thermal.load_year import DAYS, LoadYear


class LoadShape:
    """Adds up years of readings, a few transformers at a time."""

    def __init__(self) -> None:
        self._mva, self._peak_mva = np.zeros((2, DAYS, 24))

    def add(self, year: LoadYear, rated_mva: np.ndarray) -> None:
        """Count the transformers whose `rated_mva` is above zero."""
        for row in np.flatnonzero(rated_mva > 0):
            mva = rated_mva[row] * year.load_pu[row]
            if (is_read := ~np.isnan(mva)).any():
                day = year.days[row].astype(int) % DAYS
                self._mva[day] += np.where(is_read, mva, 0)
                self._peak_mva[day] += is_read * np.nanmax(mva)

    def shares(self) -> np.ndarray:
        """Return the load of each hour that was read, over the highest; empty with no readings."""
        is_read = self._peak_mva > 0
        shares = self._mva[is_read] / self._peak_mva[is_read]
        return shares / shares.max(initial=np.finfo(float).tiny)
