"""A 2,000-point ground line, thinned and whole: the factors, the elements and the times, beside the plain slope's."""

import os
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import slipcheck

CORNERS = np.array([[0, 10], [12, 10], [32, 0], [52, 0]])


def surveyed(noise):
    x = np.linspace(0, 52, 2000)
    return np.column_stack([x, np.interp(x, *CORNERS.T) + np.random.default_rng(0).normal(0, noise, len(x))])


def measure(line, **mesh):
    model = slipcheck.Model(
        materials={"soil": {"unit_weight": 20, "cohesion": 10, "friction_angle": 20}},
        ground={"line": line},
        layers=[{"material": "soil", "bottom": -5}],
        mesh=mesh,
    )
    start = time.process_time()
    srm = slipcheck.strength_reduction(model).get("srm")
    middle = time.process_time()
    spencer = slipcheck.limit_equilibrium(model, methods=["spencer"]).factor("spencer")
    return (
        f"srm {srm.factor_of_safety or srm.reason:.5}, {srm.elements} elements, {middle - start:.1f} s; "
        f"spencer {spencer:.5}, {time.process_time() - middle:.1f} s"
    )


if __name__ == "__main__":
    measure(CORNERS, size=5)  # compiles the kernels
    print(f"four corners: {measure(CORNERS)}")
    for noise in (0.01, 0.05):
        print(f"noise of {noise} m, thinned: {measure(surveyed(noise))}", flush=True)
        print(f"noise of {noise} m, whole:   {measure(surveyed(noise), thinning=0)}", flush=True)
