"""Ofgem's Common Network Asset Indices Methodology (CNAIM) v2.1, as a yardstick for ours."""
