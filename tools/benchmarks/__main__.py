"""python -m tools.benchmarks [waiting] [replication] [loops] [shortcuts] [files]"""

import argparse
import os
import platform

from tools.benchmarks import files, loops, replication, shortcuts, waiting

GROUPS = {"waiting": waiting, "replication": replication, "loops": loops, "shortcuts": shortcuts}
GROUPS |= {"files": files, "release": replication}  # The last is an earlier name.

if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("groups", nargs="*")
    groups = parser.parse_args().groups or ["waiting", "replication", "loops", "shortcuts", "files"]
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"unknown group: {', '.join(unknown)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for group in groups:
        GROUPS[group].main()
