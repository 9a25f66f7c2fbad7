"""How long `check` takes on inputs at the limits and beyond them."""

import json
import tempfile
import time
from pathlib import Path

import ezdxf
import numpy as np
import openpyxl

import slipcheck

SOIL = {"materials": {"soil": {"unit_weight": 20, "cohesion": 10}}}
FLOOR = [{"material": "soil", "bottom": -5}]


def survey(count):
    x = np.linspace(0, 500, count)
    return np.column_stack([x, 30 + 20 * np.cos(x / 160) + np.random.default_rng(0).normal(0, 0.02, count)]).tolist()


def under(line, layers=FLOOR):
    return json.dumps(SOIL | {"ground": {"line": line}, "layers": layers})


def polygons(*outlines):
    return json.dumps(SOIL | {"regions": [{"material": "soil", "polygon": outline} for outline in outlines]})


def table(file, rows):
    if file.suffix == ".csv":
        file.write_text("x,y\n" + "".join(f"{x:.3f},{y:.3f}\n" for x, y in rows))
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(file)
    return under(file.name)


def drawing(file, count):
    document = ezdxf.new()
    for x in range(count):
        document.modelspace().add_line((x, 0), (x, 1), dxfattribs={"layer": "soil"})
    document.saveas(file)
    return json.dumps(SOIL | {"regions": file.name})


def cases(folder):
    yield "20,000 points as a ground line", "json", under(survey(20_000))
    yield "20,000 points as a polygon", "yaml", polygons([[500, 0], [0, 0], *survey(19_998)])
    yield "20,000 points in a CSV file", "json", table(folder / "a.csv", survey(20_000))
    yield "20,000 points in a workbook", "json", table(folder / "a.xlsx", survey(20_000))
    yield "a stray point far from 20,000", "json", polygons([[500, -4e6], *survey(19_999)])
    yield "1,000 regions that all overlap", "json", polygons(*([[n, 0], [2000, 0], [n, 99]] for n in range(1000)))
    yield "1,000 layers", "json", under(survey(300), [{"material": "soil", "depth": n + 1} for n in range(1000)])
    yield "1,000,000 points in a CSV file", "json", table(folder / "b.csv", survey(1_000_000))
    yield "100,000 points in a workbook", "json", table(folder / "b.xlsx", survey(100_000))
    yield "101,000 lines in a drawing", "json", drawing(folder / "a.dxf", 101_000)
    yield "900,000 values", "toml", "a = [" + "1," * 900_000 + "]"
    yield "900,000 values", "yaml", "a: [" + "1," * 900_000 + "]"
    yield "150,000 unknown keys", "toml", "".join(f"k{n} = 1\n" for n in range(150_000))
    yield "60,000 faulty values", "json", polygons(*[[["a", "1,234"]] * 15_000] * 2)
    yield "100 MB", "toml", "#" * 100_000_000


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name, ending, text in cases(Path(scratch)):
            (file := Path(scratch) / f"model.{ending}").write_text(text)
            start = time.process_time()
            problems = slipcheck.check(file).problems or ["valid"]
            outcome = problems[0].removeprefix(f"{file}: ")[:80]
            print(f"{time.process_time() - start:5.1f} s  {name} ({ending}): {outcome}", flush=True)
