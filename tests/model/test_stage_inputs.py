"""`[[stages]]` spelled out as sections, and the mistakes in them."""

import pytest

import slipcheck
from slipcheck.model.construction import steps_of

SOIL = {"unit_weight": 19, "cohesion": 20, "friction_angle": 28}
ROW = {"name": "row", "x": 0, "length": 8, "diameter": 0.6, "spacing": 1.8}
TIE = {"name": "tie", "start": [0, -1], "end": [12, -5], "tensile_strength": 300}
DIG = {"excavate": [[-20, -3], [0, -3]]}
FILL = {"fill": {"line": [[2, 0], [6, 2], [20, 2]], "material": "soil"}}
INSTALL = {"install": ["row"]}


def model(*stages, **more):
    layers = [{"material": "soil", "bottom": -15}, {"material": "soil", "lens": [[-8, -4], [-4, -4], [-6, -2]]}]
    keys = {"materials": {"soil": SOIL}, "ground": {"line": [[-20, 0], [20, 0]]}, "layers": layers, "piles": [ROW]}
    return slipcheck.Model(**keys | more, stages=stages)


def test_each_stage_has_the_ground_that_is_left_and_an_earthquake_comes_last():
    steps = steps_of(
        model(INSTALL, DIG | {"target_factor": 1.1}, FILL, seismic={"kh": 0.1}, design={"target_factor": 1.4})
    )
    assert [step.name for step in steps] == ["as drawn", "stage 1", "stage 2", "stage 3", "earthquake"]
    assert [step.section.outline.area for step in steps] == pytest.approx([600, 600, 540, 572, 572])
    assert [step.required for step in steps] == [None, 1.4, 1.1, 1.4, 1.4]
    assert [len(step.section.model.piles) for step in steps] == [0, 1, 1, 1, 1]
    assert [step.section.model.seismic.kh for step in steps] == [0, 0, 0, 0, 0.1]


@pytest.mark.parametrize(("order", "head"), [(1, 0), (-1, -2)])
def test_a_head_stays_where_the_ground_was_when_the_row_went_in(order, head):
    last = steps_of(model(*[INSTALL, {"excavate": [[-20, -2], [20, -2]]}][::order]))[-1].section
    assert last.head_of(last.model.piles[0]) == pytest.approx(head)


def test_the_layers_of_a_set_go_in_one_by_one_on_the_finished_face():
    nails = {"name": "nails", "first_level": -2.5, "vertical_spacing": 1.5, "count": 2, "length": 5}
    stages = [{"excavate": [[-20, -1.5], [0, -1.5]]}, {"install": ["nails 2"]}, DIG, {"install": ["nails 1"]}]
    steps = steps_of(model(*stages, piles=[], reinforcement_sets=[nails | {"tensile_strength": 100}]))
    assert [[one.start for one in step.section.reinforcement] for step in steps[2:]] == [
        [(0, -1)],
        [(0, -1)],
        [(0, -2.5), (0, -1)],
    ]


def test_quantities_in_a_stage_may_have_units():
    stages = (
        INSTALL,
        {"excavate": [[-20, "-300 cm"], [0, "-300 cm"]]},
        {"head_loads": [{"row": "row", "shear": "1 MN"}]},
    )
    _, dig, load = model(*stages).stages
    assert (dig.excavate[0][1], load.head_loads[0].shear) == pytest.approx((-3, 1000))


@pytest.mark.parametrize(
    ("stages", "more", "place"),
    [
        ([{"name": "nothing"}], {}, ("stages", 0)),
        ([INSTALL | DIG], {}, ("stages", 0)),
        ([DIG | FILL], {}, ("stages", 0)),
        ([{"install": ["rows"]}], {}, ("stages", 0, "install")),
        ([INSTALL, INSTALL], {}, ("stages", 1, "install")),
        ([{"remove": ["row"]}], {}, ("stages", 0, "remove")),
        ([{"remove": ["crane"]}], {}, ("stages", 0, "remove")),
        ([DIG, DIG], {}, ("stages", 1, "excavate")),
        ([{"excavate": [[-20, -16], [0, -16]]}], {}, ("stages", 0, "excavate")),
        ([{"fill": {"line": [[0, -1], [5, -1]], "material": "soil"}}], {}, ("stages", 0, "fill")),
        ([{"fill": {"line": [[0, 1], [5, 1]], "material": "sand"}}], {}, ("stages", 0, "fill", "material")),
        ([{"water": {"piezometric_line": [[100, -1], [105, -1]]}}], {}, ("stages", 0, "water")),
        ([DIG, {"loads": [{"x": [10, 30], "pressure": 5}]}], {}, ("stages", 1, "loads", 0, "x")),
        ([{"head_loads": [{"row": "row", "shear": 5}]}, INSTALL], {}, ("stages", 0, "head_loads", 0, "row")),
        ([DIG | {"target_factor": 1.2}], {}, ("stages", 0, "target_factor")),
        ([DIG | {"name": "a"}, FILL | {"name": "a"}], {}, ("stages", 1, "name")),
        ([INSTALL], {"reinforcement": [TIE]}, ("stages",)),
        ([{"excavate": [[5, -6], [20, -6]]}], {"reinforcement": [TIE]}, ("reinforcement", 0, "end")),
        ([{"excavate": [[-20, -9], [20, -9]]}], {}, ("piles", 0, "head_level")),
    ],
)
def test_a_mistake_is_named_at_its_place(stages, more, place):
    with pytest.raises(slipcheck.ModelError) as caught:
        model(*stages, **more)
    assert caught.value.problems[0].place == place


@pytest.mark.parametrize(
    ("more", "key"),
    [
        ({"design": {"max_head_displacement": 40}}, "max_head_displacement"),
        ({"piles": [ROW | {"soil_movement": 60}]}, "soil_movement"),
        ({"piles": [ROW | {"bending_stiffness": 160}]}, "bending_stiffness"),
        ({"reinforcement": [TIE | {"free_length": 5, "prestress": 0.2}]}, "prestress"),
    ],
)
def test_a_likely_slip_of_units_is_pointed_out(more, key):
    assert not model(DIG).warnings
    assert any(key in warning for warning in model(DIG, **more).warnings)
