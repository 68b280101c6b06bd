"""The replication on all cores, and the memory of ``care-1``, beside the last release's.

To do all the work of ``make replicate`` it needs the files of ``densitylab fetch --papers``.
"""

import os
import sys
from functools import partial

import numpy as np

from tools.benchmarks.timing import heading, row, seconds
from tools.benchmarks.trees import RELEASE, python, release_and_today

REPLICATE = ("-m", "densitylab", "replicate")
COMPILE = (*REPLICATE, "care-1", "regression-1", "klic-1", "wlr-1", "--reps", "2", "--jobs", "1")
MEMORY = """
import resource, densitylab as dl
dl.replicate("care-1", jobs=1)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def main() -> None:
    with release_and_today() as trees:
        for tree in trees:
            python(tree, *COMPILE)
        old, new = (partial(python, tree, *REPLICATE, "--save", "--supporting") for tree in trees)
        # In this order, a machine that grows steadily slower favours neither.
        first, second, third, fourth = map(seconds, (old, new, new, old))
        heading(RELEASE, "s")
        row("`make replicate`", 1, np.array([[first, second], [fourth, third]]))
        if os.name == "posix":
            unit = 2**20 if sys.platform == "darwin" else 2**10
            peaks = [float(python(tree, "-c", MEMORY)) / unit for tree in trees]
            heading(RELEASE, "MB")
            row("Peak memory of `care-1`", 1, np.array([peaks]))
