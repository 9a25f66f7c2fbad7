"""Time xslope's circular searches on ACADS 1a. `slices.py` runs this in an environment that has xslope."""

import contextlib
import io
import json
import tempfile
import time

from xslope.fileio import load_slope_data, save_slope_data_to_xlsx
from xslope.search import circular_search

SLOPE = {
    "unit_system": "si",
    "gamma_water": 9.81,
    "tcrack_depth": 0.0,
    "tcrack_water": 0.0,
    "k_seismic": 0.0,
    "max_depth": 20.0,
    "materials": [{"name": "soil", "gamma": 20.0, "option": "mc", "c": 3.0, "phi": 19.6, "u": "none"}],
    "profile_lines": [{"mat_id": 0, "coords": [(0, 25), (30, 25), (50, 35), (90, 35)]}],
    # The start that its guide advises: a toe circle centred over mid-slope, two heights up.
    "circles": [{"Xo": 40.0, "Yo": 45.0, "Depth": 22.64}],
}


def main():
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        save_slope_data_to_xlsx(SLOPE, f"{folder}/slope.xlsx")
        slope = load_slope_data(f"{folder}/slope.xlsx")
        for method in ("bishop", "spencer"):
            start = time.perf_counter()
            circles = circular_search(slope, method, num_slices=40)[0]
            found[method] = time.perf_counter() - start, min(circle["FS"] for circle in circles)
    print(json.dumps(found))


if __name__ == "__main__":
    main()
