"""Speed of limit equilibrium on one core with warm kernels, beside xslope in the same run.

xslope is installed from PyPI into build/peers, an environment of its own.
"""

import json
import statistics
import subprocess
import time
import venv
from functools import partial
from pathlib import Path

import numpy as np

import slipcheck
from slipcheck.lem.analysis import Analysis
from slipcheck.model.section import Section
from slipcheck.surfaces.circular_search import arcs
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.prospect import Prospect

HERE = Path(__file__).resolve().parent
CASES = HERE.parent / "examples/published/lem"
PEERS = HERE.parent / "build/peers"
SLICES = 40


def timed(job, repeats):
    """Median seconds after one run to warm up, and what the job returns."""
    result, seconds = job(), []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def circles_a_second(model, count=50_000):
    """Circles that get a screened Bishop factor, from their three parameters, each second."""
    section, rng = Section(model), np.random.default_rng(0)
    frame = Frame(section, "left")
    prospect = Prospect(frame, Analysis(section, "bishop", "circular", SLICES).objective(0), SLICES, 0)
    ends, bulge = rng.uniform([25, 50], [42, 62], (count, 2)), rng.uniform(0.25, 0.8, count)
    seconds, values = timed(lambda: prospect.evaluate(arcs(frame, ends, bulge, SLICES)), 5)
    return np.isfinite(values).sum() / seconds


def search(model, method, surface):
    return slipcheck.limit_equilibrium(model, methods=[method], surfaces=[surface], slices=SLICES).factor(method)


def xslope_searches():
    if not PEERS.exists():
        venv.create(PEERS, with_pip=True)
    subprocess.run([PEERS / "bin/pip", "install", "--quiet", "xslope==1.1.1"], check=True)
    done = subprocess.run([PEERS / "bin/python", HERE / "xslope_searches.py"], check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def main():
    model = slipcheck.load(CASES / "acads_1a_homogeneous.toml")
    print(f"ACADS 1a, Bishop: {circles_a_second(model):,.0f} circles a second", flush=True)
    for method, (their_seconds, theirs) in xslope_searches().items():
        seconds, ours = timed(partial(search, model, method, "circular"), 9)
        print(
            f"ACADS 1a, {method} search: F {ours:.4f} in {seconds:.3f} s; "
            f"xslope F {theirs:.4f} in {their_seconds:.1f} s; {their_seconds / seconds:.0f} times as fast"
        )
    seam = slipcheck.load(CASES / "acads_4_seam_water_loads.toml")
    seconds, factor = timed(partial(search, seam, "spencer", "noncircular"), 3)
    print(f"ACADS 4, spencer non-circular search: F {factor:.4f} in {seconds:.1f} s")


if __name__ == "__main__":
    main()
