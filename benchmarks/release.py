"""All that a release must show, in turn: about 90 minutes on an idle machine.

The exit status is 1 if any part fails or misses its aim.
"""

import argparse
import subprocess
from time import perf_counter

from benchmarks.common import BASE_PYTHON, ROOT, exit_if_missed, judge, print_table

MOST_TEST_SECONDS = 600
PARTS = {  # the arguments of ./run
    "seeds": "bench suite --parts held-out once-held-out old-import",
    "toronto": "bench suite --parts toronto grid",
    "region": "bench scale --seconds 120 --cities Region",
    "workers": "bench workers",
    "bounds": "bench proof --toronto 10 100 --seconds 130",
    "city-bounds": "bench proof --cities --seconds 30",
    "waiting": "bench waiting",
    "fresh-clone": "bench fresh_clone",
    "promises": "test tests/test_surface.py tests/server/test_releases.py",
    "tests": "test",
}


def run_part(name: str) -> tuple[str, str, str]:
    began = perf_counter()
    failed = subprocess.call([BASE_PYTHON, ROOT / "run", *PARTS[name].split()], cwd=ROOT)
    took = perf_counter() - began
    is_quick = name != "tests" or took < MOST_TEST_SECONDS
    return name, judge(f"{failed}", not failed, name), judge(f"{took / 60:.1f}", is_quick, name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    rows = [run_part(name) for name in parser.parse_args().parts]
    print_table("The release's checks", ("Part", "Exit status", "Minutes"), rows)
    exit_if_missed()


if __name__ == "__main__":
    main()
