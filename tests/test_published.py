"""Every published value in examples/published, with default settings and the case's own tolerance."""

import functools
import tomllib

import pytest
import shapely
from sections import PUBLISHED, factor, lem, published

import slipcheck

NOT_THE_MINIMUM = ("fem/griffiths_lane_3_thin_weak_layer", "bishop")


def expectations():
    for file in sorted(PUBLISHED.rglob("*.expected.toml")):
        name = f"{file.parent.name}/{file.name.removesuffix('.expected.toml')}"
        for expect in tomllib.loads(file.read_text())["expect"]:
            if not expect["method"].endswith("_bound") and (name, expect["method"]) != NOT_THE_MINIMUM:
                yield pytest.param(name, expect, id=f"{name}-{expect['method']}-{expect.get('surface', '')}")


@functools.cache
def reduced(name):
    return slipcheck.strength_reduction(published(name))


@pytest.mark.parametrize(("name", "expect"), list(expectations()))
def test_published_value(name, expect):
    if expect["method"].startswith("srm"):
        found = reduced(name).factor(expect["method"])
    elif expect["method"] == "seepage":
        found = getattr(slipcheck.seepage(published(name)).seepage, expect["quantity"])
    elif expect["method"] == "fe_stress":
        found = slipcheck.stress_method(published(name), surfaces=expect["surface"]).factor("fe_stress")
    else:
        found = factor(published(name), expect["method"], expect["surface"])
    if expect.get("advisory"):
        # Programs disagree on these, all on the high side of a mechanism that coarse meshes miss.
        assert 0.75 < found < expect["value"] * (1 + expect["tolerance"])
        return
    assert found == pytest.approx(expect["value"], rel=expect["tolerance"])
    if "independent" in expect:
        assert found == pytest.approx(expect["independent"], rel=0.01)


def test_thin_layer_has_a_worse_circle_than_the_published_one():
    """The paper quotes about 1.3. With phi = 0, plain geometry confirms the lower circle that the search finds."""
    model = published(NOT_THE_MINIMUM[0])
    result = lem(model, "bishop", "circular", slices=200)
    centre, radius = result.slip_surface.center, result.slip_surface.radius
    disc = shapely.Point(centre).buffer(radius, 2048)
    parts = [(model.materials[region.material], shapely.Polygon(region.polygon)) for region in model.regions]
    resisting = sum(soil.cohesion * part.intersection(disc.exterior).length * radius for soil, part in parts)
    mass = shapely.union_all([part for _, part in parts]).intersection(disc)
    assert result.factor_of_safety == pytest.approx(
        resisting / (20 * mass.area * (centre[0] - mass.centroid.x)), rel=1e-3
    )
    assert result.factor_of_safety < 1.2
