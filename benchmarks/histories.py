"""Simulated inspections, and how fast they are fitted."""

import csv
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

import selmaint as sm
from benchmarks.measure import row, table, timed

LIVES = (6, 15, 20, 9)  # years in each state, from the worst but failed upwards


def histories(seed, assets, visits=10, lives=LIVES, *, longest=8, sudden=0.0):
    """Rows for assets that start in any state, and are seen up to `longest` years apart."""
    rng, top = np.random.default_rng(seed), len(lives)
    days = rng.integers(30, round(longest * 365.25), (assets, visits)).cumsum(axis=1)
    years, start = (days - days[:, :1]) / 365.25, rng.integers(1, top + 1, assets)
    stays = rng.exponential(lives[::-1], (assets, top)) * (np.arange(top, 0, -1) <= start[:, None])
    states = top - (stays.cumsum(axis=1)[:, None, :] <= years[:, :, None]).sum(axis=2)
    if sudden:
        states *= years < rng.exponential(1 / sudden, (assets, 1))
    dates = (np.datetime64("1950-01-01") + days).astype(str).ravel().tolist()
    ids = np.repeat(np.arange(assets), visits).tolist()
    return [
        {"id": f"A{asset}", "type": "span", "date": date, "state": state}
        for asset, date, state in zip(ids, dates, states.ravel().tolist(), strict=True)
    ]


def fitting(seeds, scale):
    table("sm.fit, from a CSV file", "Records", "Median s", "Worst s", "Worst error in a life")
    problem = {"states": list(range(len(LIVES) + 1))}
    sm.fit(problem, inspections=histories(0, 100))  # so that imports are not timed
    with TemporaryDirectory() as folder:
        path = Path(folder, "inspections.csv")
        for records in (round(100_000 * scale), round(1_000_000 * scale)):
            seconds, errors = [], []
            for seed in seeds:
                _write(path, histories(seed, records // 10))
                fit, taken = timed(sm.fit, problem, inspections=path)
                seconds.append(taken)
                errors.append(np.abs(np.divide(fit.types["span"].life[1:], LIVES) - 1).max())
            row(
                f"{records:,}",
                f"{median(seconds):.2f}",
                f"{max(seconds):.2f}",
                f"{max(errors):.1%}",
            )


def _write(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
