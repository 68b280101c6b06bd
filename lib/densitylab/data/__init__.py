"""Files to prices to returns."""
