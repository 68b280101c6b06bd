"""Every numba loop. These modules load only for a fit, a simulation or a batch of series."""
