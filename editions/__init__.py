"""The book's pages as plain notebooks, for readers and for classes, and in print."""
