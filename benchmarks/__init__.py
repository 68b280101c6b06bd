"""Speed against a plain loop over arch, statsmodels and SciPy. Run with `make bench`."""
