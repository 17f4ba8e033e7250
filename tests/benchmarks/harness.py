"""Timing two things side by side, and printing a table of figures against targets."""

import argparse
import contextlib
import platform
import statistics
import sys
import time
from importlib import metadata
from pathlib import Path

from wfo.base.threads import thread_count

# For a child process to evaluate, on Linux. `ru_maxrss` would start from its parent's peak.
PEAK_KB = 'open("/proc/self/status").read().split("VmHWM:")[1].split()[0]'


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def side_by_side(first, second, rounds=7):
    """The median seconds of each, and the median of their ratio. They alternate, so both meet the same machine."""
    first(), second()
    pairs = [(seconds(first), seconds(second)) for _ in range(rounds)]
    return *map(statistics.median, zip(*pairs, strict=True)), statistics.median(one / other for one, other in pairs)


def processor():
    with contextlib.suppress(OSError, IndexError):
        about = Path("/proc/cpuinfo").read_text()
        name = about.split("model name")[1].splitlines()[0].strip("\t :")
        return f"{name} with {'AVX-512' if 'avx512f' in about else 'AVX2' if 'avx2' in about else 'no AVX2'}"
    return platform.machine()


def section_parser(description, sections):
    """A benchmark's command line. Its `sections` are the names that the user gives, or else all."""
    parser = argparse.ArgumentParser(description=description)
    names = list(sections)
    parser.add_argument("sections", nargs="*", default=names, help=f"any of {', '.join(names)}; the default is all")
    return parser


class Scorecard:
    def __init__(self, *packages):
        versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("wfo", "numba", *packages))
        print(f"{processor()}, {thread_count()} cores, Python {platform.python_version()}, {versions}\n")
        print("| measure | figure | target | met |\n| --- | --- | --- | --- |")
        self.missed = 0

    def add(self, measure, figure, target="", met=True):
        self.missed += not met
        print(f"| {measure} | {figure} | {target} | {'' if not target else 'yes' if met else 'NO'} |", flush=True)

    def close(self):
        sys.exit(1 if self.missed else 0)
