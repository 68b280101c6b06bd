"""The file reader: from bytes to a grid of cells, to a table, to series or forecasts."""

from densitylab.reading.series import read_prices, read_returns

__all__ = ["read_prices", "read_returns"]
