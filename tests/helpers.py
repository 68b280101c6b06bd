"""Tests read doubts and findings from their records, so that their words are free to change."""

from contextlib import contextmanager

import pytest


def codes(result):
    """Of the doubts of a report or a diagnosis."""
    return {doubt.code for doubt in result.doubts}


def doubt_text(result, code):
    """For the day or the number that a doubt must point to."""
    return " ".join(doubt.text for doubt in result.doubts if doubt.code == code)


def flaws(diagnosis):
    return [(finding.kind, finding.direction) for finding in diagnosis.findings]


@contextmanager
def warns_of(code, naming=""):
    with pytest.warns(UserWarning) as caught:
        yield
    doubts = [w.message.doubt for w in caught if hasattr(w.message, "doubt")]
    assert any(doubt.code == code and naming in doubt.text for doubt in doubts), doubts
