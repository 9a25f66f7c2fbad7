"""One job by xslope or pyslope, as JSON. `peers.py` runs this in an environment that has them: peer_jobs.py JOB."""

import contextlib
import io
import json
import sys
import tempfile
import time

COMMON = {"unit_system": "si", "gamma_water": 9.81, "tcrack_depth": 0.0, "tcrack_water": 0.0, "k_seismic": 0.0}
SOIL = {"name": "soil", "gamma": 20.0, "option": "mc", "u": "none", "E": 1e5, "nu": 0.3}
ACADS = COMMON | {
    "max_depth": 20.0,
    "materials": [SOIL | {"c": 3.0, "phi": 19.6}],
    "profile_lines": [{"mat_id": 0, "coords": [(0, 25), (30, 25), (50, 35), (90, 35)]}],
    # The start that its guide advises: a toe circle centred over mid-slope, two heights up.
    "circles": [{"Xo": 40.0, "Yo": 45.0, "Depth": 22.64}],
}
CLAY = COMMON | {
    "max_depth": 0.0,
    "materials": [SOIL | {"c": 35.0, "phi": 0.0}],
    "profile_lines": [{"mat_id": 0, "coords": [(0, 10), (12, 10), (32, 0)]}],
    "circles": [{"Xo": 22.0, "Yo": 20.0, "Depth": 0.0}],
}


def xslope_model(keys):
    from xslope.fileio import load_slope_data, save_slope_data_to_xlsx

    with tempfile.TemporaryDirectory() as folder:
        save_slope_data_to_xlsx(keys, f"{folder}/slope.xlsx")
        return load_slope_data(f"{folder}/slope.xlsx")


def xslope_srm():
    from xslope.fem import build_fem_data, solve_ssrm
    from xslope.mesh import build_mesh_from_polygons, get_material_polygons

    slope, start = xslope_model(CLAY), time.perf_counter()
    mesh = build_mesh_from_polygons(get_material_polygons(slope), 0.5, "tri6")
    return start, solve_ssrm(build_fem_data(slope, mesh))["FS"], len(mesh["elements"])


def xslope_search(method):
    from xslope.search import circular_search

    slope, start = xslope_model(ACADS), time.perf_counter()
    return start, min(circle["FS"] for circle in circular_search(slope, method, num_slices=40)[0]), None


def pyslope_search():
    from pyslope import Material, Slope

    slope, start = Slope(height=10, angle=None, length=20), time.perf_counter()
    slope.set_materials(Material(unit_weight=20, friction_angle=19.6, cohesion=3, depth_to_bottom=15))
    slope.update_analysis_options(slices=40)
    slope.analyse_slope()
    return start, slope.get_min_FOS(), None


JOBS = {
    "xslope srm": xslope_srm,
    "xslope bishop": lambda: xslope_search("bishop"),
    "xslope spencer": lambda: xslope_search("spencer"),
    "pyslope bishop": pyslope_search,
}

if __name__ == "__main__":
    with contextlib.redirect_stdout(io.StringIO()):
        started, factor, elements = JOBS[sys.argv[1]]()
    print("", json.dumps({"seconds": time.perf_counter() - started, "factor": factor, "elements": elements}), sep="\n")
