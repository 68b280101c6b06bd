"""The five papers' statistics, a family in each module; ``later`` has those that came after.

A module opens with its formulas: short functions in their paper's symbols, which check nothing.
Below each stands the public test, which checks its input and returns a ``TestResult``.
``inputs`` says what all tests accept, refuse and warn of.
"""
