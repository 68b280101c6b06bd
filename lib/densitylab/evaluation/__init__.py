"""Forecasts to test results, one module for each family of tests."""
