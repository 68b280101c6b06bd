"""Assessments of forecasts, as text, JSON and HTML."""
