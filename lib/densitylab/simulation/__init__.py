"""Simulated processes, the batched GARCH fit and the seeded runner."""
