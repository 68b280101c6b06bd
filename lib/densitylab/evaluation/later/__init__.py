"""Methods that the book teaches beyond the five papers."""
