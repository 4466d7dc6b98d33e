"""Past forecasts, held against what then happened. Times are local days since 1970."""
