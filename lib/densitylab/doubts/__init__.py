"""Pure rules about input: series go in, and a ``Doubt`` or None comes out.

``checklists`` says which rules are applied to returns, to a forecast and to a VaR.
"""
