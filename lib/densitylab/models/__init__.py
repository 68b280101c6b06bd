"""Returns to density forecasts."""
