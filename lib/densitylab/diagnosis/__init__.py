"""From test results to findings: what is wrong with a forecast, when, and what to try."""
