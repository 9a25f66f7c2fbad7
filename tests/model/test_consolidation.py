"""What soil with su from its effective stress has consolidated under: new fill, loads, stages, drawdown and dams."""

import numpy as np
import pytest

import slipcheck
from slipcheck.comparisons.dam.jobs import Cell
from slipcheck.comparisons.dam.states import DamStates
from slipcheck.comparisons.preparation import section_of, with_seepage
from slipcheck.comparisons.verdict import notes
from slipcheck.lem.analysis import analyse
from slipcheck.model.construction import steps_of
from slipcheck.model.physics.unpiled import without_piles
from slipcheck.model.progress import quiet

SHANSEP = {"ratio": 0.25, "exponent": 0.8, "pop": 30}
CLAY = {"unit_weight": 16, "strength": "shansep", "shansep": SHANSEP, "permeability": 1e-8}
FILL = {"unit_weight": 20, "friction_angle": 35, "cohesion": 2, "permeability": 1e-8}
GROUND = {"material": "clay", "polygon": [[0, -10], [60, -10], [60, 0], [0, 0]]}
BANK = [[15, 0], [25, 4], [35, 4], [45, 0]]
FILLING = {"fill": {"line": BANK, "material": "fill"}}
DIGGING = {"excavate": [[20, 0], [24, -2], [36, -2], [40, 0]]}
AT_REST = 5 * (16 - 10)
"""sigma'v at the point that is looked at, 5 m down."""


def water(y):
    return {"piezometric_line": [[0, y], [60, y]]}


def site(fill=FILL, clay=CLAY, drawn=False, table=0, **more):
    regions = [GROUND, *([{"material": "fill", "polygon": BANK}] if drawn else [])]
    keys = {"materials": {"clay": clay, "fill": fill}, "regions": regions, "water": water(table) | {"unit_weight": 10}}
    return slipcheck.Model(**keys | more)


def su(section, y=-5.0, x=30.0):
    if isinstance(section, slipcheck.Model):
        section, _ = section_of(section, quiet)
    x, y = np.array([x]), np.array([y])
    return section.strength(x, y, section.soil_at(x, y)).cohesion[0]


def by_hand(present, preconsolidation=AT_REST + 30):
    return pytest.approx(0.25 * present * (max(preconsolidation, present) / present) ** 0.8, rel=1e-6)


def findings(model):
    return {finding.code for finding in notes.on_model(section_of(model, quiet)[0])}


@pytest.mark.parametrize("share", [0, 0.25, 1])
def test_new_fill_counts_by_its_share_and_uses_up_pop(share):
    model = site(FILL | {"consolidation": share}, drawn=True)
    assert su(model) == by_hand(AT_REST + share * 80)
    assert "consolidation_assumed" not in findings(model)


def test_an_old_bank_is_part_of_the_ground_and_that_is_said():
    model = site(drawn=True)
    assert su(model) == by_hand(AT_REST + 80, AT_REST + 80 + 30)
    assert "consolidation_assumed" in findings(model)
    assert "consolidation_assumed" not in findings(site())


def test_new_fill_on_clay_with_no_minimum_is_pointed_out():
    new = FILL | {"consolidation": 0}
    assert "no_strength_under_fill" in findings(site(new, drawn=True)) & findings(site(stages=[FILLING]))
    assert "no_strength_under_fill" not in findings(site(new, CLAY | {"shansep": SHANSEP | {"minimum": 5}}, drawn=True))


def test_fill_that_stands_in_water_weighs_less():
    assert su(site(FILL | {"consolidation": 0.5}, drawn=True, table=3)) == by_hand(AT_REST + (80 - 30) / 2)


def test_a_load_counts_only_by_its_share():
    load = {"x": [40, 20], "pressure": [0, 100]}
    assert su(site(loads=[load | {"x": [20, 40]}])) == by_hand(AT_REST)
    assert su(site(loads=[load | {"x": [20, 40], "consolidation": 0.5}]), x=25.0) == by_hand(AT_REST + 12.5)


def test_stages_are_undrained_until_one_says_otherwise():
    stages = [FILLING, {"consolidation": 0.5}, {"water": water(-2)}, {"consolidation": 1}]
    steps = steps_of(site(stages=stages, seismic={"kh": 0.1}))
    gains = [0, 0, 40, 40, 100, 100]
    assert [su(step.section) for step in steps] == [by_hand(AT_REST + gain) for gain in gains]
    assert su(without_piles(steps[1].section.varied(surfaces=()))) == by_hand(AT_REST)
    assert "stages_undrained" in findings(site(stages=stages[:3]))


def test_a_preload_that_is_taken_off_leaves_the_clay_overconsolidated():
    preload = {"loads": [{"name": "preload", "x": [20, 40], "pressure": 90, "consolidation": 1}]}
    stages = [preload, {"consolidation": 1}, {"remove": ["preload"]}, {"consolidation": 1}]
    assert su(site(stages=stages)) == by_hand(AT_REST, AT_REST + 90)


def test_a_cut_keeps_its_strength_until_it_swells():
    assert su(site(stages=[DIGGING])) == by_hand(AT_REST)
    assert su(site(stages=[DIGGING, {"consolidation": 1}])) == by_hand(AT_REST - 12)


def test_clay_that_is_put_back_has_carried_nothing():
    refill = {"fill": {"line": [[20, 0], [40, 0]], "material": "clay"}}
    assert su(site(stages=[DIGGING, refill]), y=-1.0) == 0


def test_an_earlier_seepage_is_solved_for_the_stress_that_it_left():
    still = {"unit_weight": 10, "seepage": {"left_level": 1, "right_level": 1.0001}}
    model = site(drawn=True, water=still, stages=[{"water": {}}], mesh={"size": 3})
    section, _ = with_seepage(steps_of(model)[-1].section, quiet)
    assert section.consolidation_stress(np.array([30.0]), np.array([-5.0]), np.array([0])) == pytest.approx(
        100, rel=1e-3
    )


def test_a_drawdown_gives_no_strength_and_leaves_the_clay_below_the_water():
    lowered = water(-8) | {"unit_weight": 10, "before_drawdown": water(0)["piezometric_line"]}
    assert su(site(clay=CLAY | {"above_water": "fill"}, water=lowered)) == by_hand(AT_REST)


def test_the_top_of_a_layer_does_not_move_with_a_cut():
    crust = {"unit_weight": 16, "cohesion": 40, "cohesion_gradient": -2, "cohesion_datum": "top"}
    assert su(site(clay=crust, stages=[DIGGING])) == pytest.approx(30)
    same_fill = {"fill": {"line": BANK, "material": "clay"}}
    assert [su(site(clay=crust, stages=[same_fill]), y) for y in (-5.0, 1.0)] == pytest.approx([30, 34])


def test_consolidation_cannot_hide_the_moment_of_filling():
    with pytest.raises(slipcheck.ModelError, match="a stage of its own"):
        site(stages=[FILLING | {"consolidation": 1}])


def dam(**keys):
    reservoir = {"unit_weight": 10, "seepage": {"left_level": 3, "right_level": 0}}
    return DamStates(site(drawn=True, water=reservoir, mesh={"size": 1.5}, **keys))


def test_a_dam_gains_from_its_own_weight_only_in_service():
    states = dam()
    assert [su(states.built_to(level)) for level in (2, 4)] == [by_hand(AT_REST)] * 2
    assert su(dam(fill=FILL | {"consolidation": 0.25}).built_to(4)) == by_hand(AT_REST + 20)
    full = states.impounded(3)
    pore = full.groundwater(np.array([30.0]), np.array([-5.0]), np.array([0]))[0]
    assert su(full) == by_hand(80 + 80 - pore)
    assert su(states.drawn_down(0), x=20.0) == pytest.approx(su(full, x=20.0))


def test_a_dam_keeps_its_layers_tops_and_its_wet_soil():
    stiffening = FILL | {"cohesion_gradient": 2, "cohesion_datum": "top"}
    assert su(dam(fill=stiffening).built_to(2), y=1.0) == pytest.approx(2 + 2 * 3)
    states = dam(fill=FILL | {"suction_angle": 15})
    assert su(states.drawn_down(0), y=3.9) == pytest.approx(su(states.impounded(3), y=3.9))
    crusted = dam(clay=CLAY | {"above_water": "fill"})
    assert su(crusted.drawn_down(0), y=-0.01, x=5.0) == pytest.approx(su(crusted.impounded(3), y=-0.01, x=5.0))


def test_a_dam_in_three_stages_is_the_same_as_its_two_water_lines():
    """With a cut-off at the crest's far side, the seepage stands level in the upstream half."""
    tested = FILL | {"permeability": 1e-4, "consolidated_undrained": {"intercept": 5, "angle": 18}}
    materials = {"clay": FILL | {"cohesion": 500, "permeability": 1e-12}, "fill": tested}
    regions = [
        GROUND,
        {"material": "fill", "polygon": [[15, 0], [25, 4], [33, 4], [33, 0]]},
        {"material": "clay", "polygon": [[33, 0], [33, 4], [35, 4], [45, 0]]},
    ]
    keys = {"materials": materials, "regions": regions, "dam": {"drawdown_level": 1}}
    states = DamStates(site(water={"seepage": {"left_level": 3.5, "right_level": 0}}, **keys))
    by_lines = site(water=water(1) | {"before_drawdown": water(3.5)["piezometric_line"]}, **keys)
    circle = [{"name": "given", "circle": {"center": [18, 8], "radius": 7.9}}]
    sections = states.drawn_down_in_three_stages(), section_of(by_lines, quiet)[0]
    in_dam, expected = (analyse(one.varied(surfaces=circle), "bishop", "given").drawdown_factors for one in sections)
    assert in_dam == pytest.approx(expected, rel=0.01)
    assert Cell("drawdown_three_stage", "upstream", False).required(states) == 1.25
