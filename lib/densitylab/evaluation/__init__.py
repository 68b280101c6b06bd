"""The five papers' statistics, a family in each module; ``later`` has those that came after.

A formula is a short function in its paper's symbols, at the top of its module, and checks nothing.
The public test around it checks its input and returns a ``TestResult``.
``inputs`` says what all tests accept, refuse and warn of.
"""
