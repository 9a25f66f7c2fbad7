"""Whole `slipcheck sweep` processes: two cores against one, their times, and memory at ten times as many cases.

An argument such as 0.1 runs that share of the cases.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import slipcheck

PUBLISHED = Path(__file__).resolve().parent.parent / "examples" / "published"
PROGRAM = Path(sys.executable).with_name("slipcheck")
MODELS = {"bishop": "lem/acads_1a_homogeneous.toml", "srm": "fem/griffiths_lane_1_homogeneous.toml"}


class Measured(NamedTuple):
    seconds: float
    study_megabytes: float
    worker_megabytes: float


def sweep(method, count, workers):
    """Cohesion from half to twice the published model's."""
    file = PUBLISHED / MODELS[method]
    name, soil = next(iter(slipcheck.load(file).materials.items()))
    with tempfile.TemporaryDirectory() as folder:
        values = (soil.cohesion * (0.5 + 1.5 * n / count) for n in range(count))
        cases = Path(folder, "cases.csv")
        cases.write_text(f"materials.{name}.cohesion\n" + "".join(f"{value:.6f}\n" for value in values))
        words = ["sweep", file, "--cases", cases, "--method", method, "--workers", str(workers), "--json"]
        start, study, worker = time.perf_counter(), 0, 0
        process = psutil.Popen([PROGRAM, *words], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                study = max(study, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children())])
            time.sleep(0.2)
        seconds, summary = time.perf_counter() - start, json.loads(process.stdout.read() or "{}")
    if summary.get("cases") != count or summary["unanswered"]:
        sys.exit(f"the sweep by {method} did not answer every case")
    return Measured(seconds, study / 2**20, worker / 2**20)


def shown(method, count, workers):
    found = sweep(method, count, workers)
    print(f"{method:8}{count:8,}{workers:9}{found[0]:9.1f}{found[1]:10.0f}{found[2]:11.0f}", flush=True)
    return found


def main(share=1.0):
    searches, reductions = round(1000 * share), max(round(50 * share), 2)
    for method in MODELS:
        sweep(method, 2, 1)  # so that the kernels are on disk
    print(f"{'method':8}{'cases':>8}{'workers':>9}{'seconds':>9}{'study MB':>10}{'worker MB':>11}")
    pairs = {
        method: [shown(method, count, workers) for workers in (1, 2)]
        for method, count in (("bishop", searches), ("srm", reductions))
    }
    few, many = pairs["bishop"][1], shown("bishop", 10 * searches, 2)
    for method, (one, two) in pairs.items():
        print(f"{method}: two cores give {one.seconds / two.seconds:.2f} times one")
    print(
        f"ten times the cases: {many[1] / few[1]:.3f} times the study's memory, {many[2] / few[2]:.3f} times a worker's"
    )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
