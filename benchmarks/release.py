"""This checkout beside the first release, turn and turn about on the same plants."""

import json
import subprocess
import sys
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory

from benchmarks.measure import process, row, table
from benchmarks.plants import GOALS, plant
from benchmarks.proofs import SHARES

FIRST_RELEASE = "11297e1"
_ROOT = Path(__file__).parent.parent
_LOADED = "import selmaint as sm, sys, time; problem = sm.load(sys.argv[1])"
_TIMED = "; began = time.perf_counter(); {}; print(time.perf_counter() - began)"
_FROM_GRAPH = f"{_LOADED}; graph = problem.system.graph" + _TIMED.format(
    "sm.System.from_graph(graph)"
)
_PROOF = _LOADED + _TIMED.format("assert sm.solve(problem).status == 'optimal'")


def beside_release(seeds, scale):
    with TemporaryDirectory() as name:
        folder = Path(name)
        if not _install(folder):
            print(f"\nThis clone lacks the commit {FIRST_RELEASE}, so it cannot be compared.")
            return
        headers = "Median s", "Release s", "Speed-up", "Least", "Peak MB", "Release MB"
        table("Beside the first release", "Task", *headers)
        large, huge, middling = (max(round(size * scale**1.5), 20) for size in (1e5, 1e6, 1e4))
        as_json = "-m", "selmaint", "solve", "--format", "json"
        for label, words, recipes in (
            ("`solve` to JSON", as_json, product(seeds[:1], [large], GOALS, SHARES)),
            ("`solve` to JSON", as_json, product(seeds[:1], [huge], ("p1", "p3"))),
            ("`solve` to a printed plan", as_json[:3], product(seeds[:1], [large], GOALS)),
            ("`from_graph`", ("-c", _FROM_GRAPH), product(seeds, [large])),
            ("Loose floors", ("-c", _PROOF), [(2, middling, "p3", 0.2)]),
            ("Loose floors", ("-c", _PROOF), [(1, large, "p2", 0.2)]),
        ):
            recipes = list(recipes)
            runs = [_race(plant(*recipe), words, folder, scale) for recipe in recipes]
            ours, our_peaks, theirs, their_peaks = zip(*runs, strict=True)
            ratios = [b / a for a, b in zip(ours, theirs, strict=True)]
            row(
                f"{label}, {recipes[0][1]:,}",
                *(f"{median(ours):.2f}", f"{median(theirs):.2f}"),
                *(f"{geometric_mean(ratios):.1f}", f"{min(ratios):.1f}"),
                *(f"{max(our_peaks):.0f}", f"{max(their_peaks):.0f}"),
            )


def _install(folder):
    archive = folder / "release.tar.gz"
    git = "git", "-C", _ROOT, "archive", "--output", archive, "--prefix=selmaint/", FIRST_RELEASE
    if subprocess.run(git, capture_output=True).returncode:
        return False
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"
    subprocess.run([*pip, "--target", folder / "release", archive], check=True)
    return True


def _race(data, words, folder, scale):
    """The least seconds and the peak megabytes of each. A script gives its own seconds."""
    (path := folder / "plant.json").write_text(json.dumps(data))
    ours, theirs = [], []
    for _ in range(3 if scale == 1 else 1):
        for runs, first in ((ours, None), (theirs, folder / "release")):
            said, seconds, megabytes = process(*words, path, imports=first)
            runs.append((float(said) if words[0] == "-c" else seconds, megabytes))
    return *min(ours), *min(theirs)
