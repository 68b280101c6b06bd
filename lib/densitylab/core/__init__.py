"""The types and input checks that every other part shares."""
