"""python -m tools.benchmarks [loops] [shortcuts] [release]; by default the first two."""

import argparse
import os
import platform

from tools.benchmarks import loops, release, shortcuts

GROUPS = {"loops": loops, "shortcuts": shortcuts, "release": release}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("groups", nargs="*")
    groups = parser.parse_args().groups or ["loops", "shortcuts"]
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"unknown group: {', '.join(unknown)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for group in groups:
        GROUPS[group].main()
