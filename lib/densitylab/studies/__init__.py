"""The designs of the five papers, their stored results and the verdict on each cell."""
