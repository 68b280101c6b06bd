"""Pure rules about input: series go in, and a ``Doubt`` or None comes out.

They concern its ``dating``, its ``meaning``, its ``plausibility`` and ``stale_rows``.
``checklists`` says which are applied to what. ``headings`` reads what a series' name says,
for these rules and for the file reader.
"""
