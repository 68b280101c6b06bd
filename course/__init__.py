"""The lecturer's side of the book: slides, and assignments to set and to mark."""
