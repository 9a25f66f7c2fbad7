"""A model with `[[stages]]`, spelled out as one plain section for each stage.

The model as drawn is the start. It has every pile row and element of reinforcement that no stage installs. Analyses
never see `stages`: they are given the section of one stage, or the list of them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from slipcheck.model.errors import ModelError, Place, Problem, refuse, suggest
from slipcheck.model.geometry.earthworks import excavated, filled
from slipcheck.model.physics.consolidation import Past
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.schema.loads import Load, Water
from slipcheck.model.schema.piles import Pile
from slipcheck.model.schema.reinforcement import Reinforcement
from slipcheck.model.schema.stages import Stage
from slipcheck.model.section import Section

START = "as drawn"
EARTHQUAKE = "earthquake"
UNKNOWN_IN_STAGE = "unknown_in_stage"
_BARE: dict[str, Any] = dict.fromkeys(
    ("stages", "piles", "caps", "reinforcement", "reinforcement_sets", "facings", "loads", "surfaces"), ()
) | {"back_analysis": None, "seismic": {}, "design": {}}
"""The keys to clear for the ground alone."""


class Step(NamedTuple):
    name: str
    section: Section
    """At its end."""
    required: float | None
    """The factor that it must reach."""


def section_at_end(model: Inputs) -> Section:
    """The model's section; with stages, that after the last."""
    return steps_of(model)[-1].section if model.stages else Section(model)


def steps_of(model: Inputs) -> list[Step]:
    """The start and each stage. An earthquake comes after them all, as a step of its own. Raises ModelError."""
    grounds = _grounds(model)
    works = _Works(model, grounds)
    steps = [Step(START, works.section(), None)]
    for index, (name, stage) in enumerate(zip(model.stage_names, model.stages, strict=True)):
        works.carry_out(index, stage)
        steps.append(Step(name, works.section(), stage.target_factor or model.design.target_factor))
    refuse(_anchors_before_their_rows(steps))
    if steps[0].section.remembers:
        steps = _with_pasts(steps, model.stages)
    if model.seismic.shakes:
        steps.append(Step(EARTHQUAKE, steps[-1].section.varied(seismic=model.seismic), model.design.target_factor))
    last = steps[-1]
    asked = {"surfaces": model.surfaces, "back_analysis": model.back_analysis, "design": model.design}
    finished = Section(last.section.model.model_copy(update=asked), given=model, past=last.section.past)
    return [*steps[:-1], last._replace(section=finished)]


def _with_pasts(steps: Sequence[Step], stages: Sequence[Stage]) -> list[Step]:
    start, *later = steps
    states = tuple((step.section, stage.consolidation) for step, stage in zip(later, stages, strict=True))
    return [start] + [
        step._replace(section=Section(step.section.model, past=Past(start.section, states[:done])))
        for done, step in enumerate(later, 1)
    ]


def _anchors_before_their_rows(steps: Sequence[Step]) -> Iterator[Problem]:
    """Until its row went in, such an anchor would hold on to the soil instead."""
    row_of = {
        anchor.element.name: row
        for step in steps
        for row, anchors in zip(step.section.model.pile_names, step.section.anchors, strict=True)
        for anchor in anchors
    }
    for name, row in row_of.items():
        early = [step.section for step in steps if row not in step.section.model.pile_names]
        if any(element.name == name for section in early for element in section.reinforcement):
            yield Problem(
                ("stages",), f"'{name}' is joined to '{row}', and goes in before it; install it with or after"
            )


def _grounds(model: Inputs) -> list[Section]:
    """The bare ground at the start and after each stage."""
    grounds = [Section(model.model_copy(update=_BARE))]
    for index, stage in enumerate(model.stages):
        ground = grounds[-1]
        materials = [region.material for region in ground.model.regions]
        keys: dict[str, Any] = {}
        with _placed_at(("stages", index, "excavate" if stage.excavate else "fill" if stage.fill else "water")):
            if stage.excavate:
                keys["regions"] = excavated(ground.polygons, materials, stage.excavate, ground.floor, ground.tolerance)
            if stage.fill:
                keys["regions"] = filled(ground.polygons, materials, stage.fill, ground.ground, ground.tolerance)
            if keys:
                # The ground is thinned once, so that what a stage leaves alone is the very same in the next.
                keys["mesh"] = model.mesh.model_copy(update={"thinning": 0})
                keys["water"] = _as_thinned(ground)
            if stage.water:
                keys["water"] = keys.get("water", ground.model.water).after(stage.water)
            grounds.append(Section(ground.model.model_copy(update=keys)) if keys else ground)
    return grounds


def _as_thinned(ground: Section) -> Water:
    """Its `[water]`, with the lines as the section has them."""
    water = ground.model.water
    references = zip(water.reference_lines, ground.reference_lines, strict=True)
    keys = {
        "piezometric_line": ground.water_line,
        "lines": {name: ground.water_lines[name] for name in water.lines},
        "reference_lines": [one.model_copy(update={"line": line}) for one, line in references],
    }
    return water.model_copy(update={key: value for key, value in keys.items() if getattr(water, key)})


@contextmanager
def _placed_at(place: Place) -> Iterator[None]:
    """A fault in the ground that a stage leaves is that stage's."""
    try:
        yield
    except ModelError as error:
        raise ModelError(*(Problem(place, str(problem), problem.code) for problem in error.problems)) from None


class _Works:
    """The piles, reinforcement and loads that are in place, as the stages are carried out one by one."""

    def __init__(self, model: Inputs, grounds: Sequence[Section]) -> None:
        self._model = model
        self._grounds = grounds
        self._done = 0
        """The number of stages carried out."""
        self._rows = dict(zip(model.pile_names, model.piles, strict=True))
        self._elements, self._sets = _spelled_out(model, grounds)
        self._loads: list[tuple[Place, Load]] = [(("loads", index), load) for index, load in enumerate(model.loads)]
        later = {name for stage in model.stages for typed in stage.install for name in self._sets.get(typed, [typed])}
        self._in_place = {*self._rows, *self._elements} - later
        self._ever_placed = set(self._in_place)
        self._heads = {name: grounds[0].head_of(pile) for name, pile in self._rows.items()}

    def carry_out(self, index: int, stage: Stage) -> None:
        self._done = index + 1
        place = ("stages", index)
        refuse(self._install(stage.install, (*place, "install")))
        refuse(self._remove(stage.remove, (*place, "remove")))
        refuse(self._load_heads(stage, (*place, "head_loads")))
        self._loads += [((*place, "loads", number), load) for number, load in enumerate(stage.loads)]

    def section(self) -> Section:
        model = self._model
        rows = [name for name in self._rows if name in self._in_place]
        elements = [name for name in self._elements if name in self._in_place]
        caps = [(cap, [row for row in cap.rows if row in rows]) for cap in model.caps]
        keys = {
            "piles": [self._pile(name) for name in rows],
            "caps": [cap.model_copy(update={"rows": joined}) for cap, joined in caps if len(joined) > 1],
            "reinforcement": [self._elements[name][1] for name in elements],
            "facings": model.facings,
            "loads": [load for _, load in self._loads],
            "design": {"method": model.design.method, "surface_factor": model.design.surface_factor},
        }
        typed_at: dict[str | int, list[Place]] = {
            "piles": [("piles", model.pile_names.index(name)) for name in rows],
            "reinforcement": [self._elements[name][0] for name in elements],
            "loads": [place for place, _ in self._loads],
        }
        try:
            section = Section(self._grounds[self._done].model.model_copy(update=keys))
        except ModelError as error:
            raise ModelError(*(self._as_typed(problem, typed_at) for problem in error.problems)) from None
        return section

    def _as_typed(self, problem: Problem, typed_at: Mapping[str | int, Sequence[Place]]) -> Problem:
        """A stage's section lists only what is in place, and so numbers it otherwise than the user did."""
        place = problem.place
        if len(place) > 1 and place[0] in typed_at and isinstance(place[1], int):
            place = (*typed_at[place[0]][place[1]], *place[2:])
        when = f"after stage '{self._model.stage_names[self._done - 1]}'" if self._done else "before the first stage"
        return Problem(place, f"{when}, {problem.text}", problem.code)

    def _pile(self, name: str) -> Pile:
        """Its head stays where it was installed, and downslope is the way that the finished ground falls."""
        pile = self._rows[name]
        ground = self._grounds[self._done]
        keys: dict[str, Any] = {"name": name}
        if pile.readings:  # each survey belongs to one stage, and is read from the model as given
            keys["readings"] = ()
        if abs(ground.head_of(pile) - self._heads[name]) > ground.tolerance:
            keys["head_level"] = self._heads[name]
        if ground.face_of(pile) != self._grounds[-1].face_of(pile):
            keys |= {"head_shear": -pile.head_shear, "head_moment": -pile.head_moment}
        return pile.model_copy(update=keys)

    def _install(self, names: Sequence[str], place: Place) -> Iterator[Problem]:
        known = [*self._rows, *self._sets, *self._elements]
        for name in (name for typed in names for name in self._sets.get(typed, [typed])):
            if name not in known:
                mend = suggest(name, known) if known else "add it to [[piles]] or [[reinforcement]]"
                yield Problem(place, f"there is no pile row or reinforcement '{name}'; {mend}", UNKNOWN_IN_STAGE)
            elif name in self._ever_placed:
                yield Problem(place, f"'{name}' is installed twice; list it once")
            elif name in self._rows and self._rows[name].installed == "before_gravity":
                yield Problem(place, f"'{name}' has installed = 'before_gravity'; remove that key, or this name")
            elif name in self._rows:
                self._heads[name] = self._grounds[self._done].head_of(self._rows[name])
            self._in_place.add(name)
            self._ever_placed.add(name)

    def _remove(self, names: Sequence[str], place: Place) -> Iterator[Problem]:
        for name in (name for typed in names for name in self._sets.get(typed, [typed])):
            known = [one for one in self._elements if one in self._in_place]
            known += [load.name for _, load in self._loads if load.name]
            if name in self._rows:
                yield Problem(place, f"'{name}' is a row of piles, which cannot be removed; take it off the list")
            elif name not in known:
                mend = suggest(name, known) if known else "give a name to the load or reinforcement that is meant"
                yield Problem(place, f"no load or reinforcement '{name}' is in place; {mend}", UNKNOWN_IN_STAGE)
            self._in_place.discard(name)
            self._loads = [(typed_at, load) for typed_at, load in self._loads if load.name != name]

    def _load_heads(self, stage: Stage, place: Place) -> Iterator[Problem]:
        for number, load in enumerate(stage.head_loads):
            known = [name for name in self._rows if name in self._in_place]
            if load.row not in known:
                mend = suggest(load.row, known) if known else "install it in an earlier stage"
                yield Problem((*place, number, "row"), f"no row '{load.row}' is in place; {mend}", UNKNOWN_IN_STAGE)
            elif any(other.row == load.row for other in stage.head_loads[:number]):
                yield Problem((*place, number, "row"), f"'{load.row}' is listed twice; give its loads together")
            else:
                with _placed_at((*place, number)):
                    keys = {"head_shear": load.shear, "head_moment": load.moment}
                    self._rows[load.row] = self._rows[load.row].model_copy(update=keys)


def _spelled_out(
    model: Inputs, grounds: Sequence[Section]
) -> tuple[dict[str, tuple[Place, Reinforcement]], dict[str, list[str]]]:
    """Every element by its name, with the place where it was typed; and the elements of each named set.

    A set is laid out on the finished face, since its layers go in as that face is cut or built.
    """
    typed: list[tuple[Place, Reinforcement]] = [
        (("reinforcement", index), grounds[0].placing.element(element))
        for index, element in enumerate(model.reinforcement)
    ]
    layers = iter(grounds[-1].varied(reinforcement_sets=model.reinforcement_sets).reinforcement)
    sets = {}
    for index, group in enumerate(model.reinforcement_sets):
        own = [next(layers) for _ in range(group.count)]
        typed += [
            (("reinforcement_sets", index), one.model_copy(update={"name": group.name and one.name})) for one in own
        ]
        if group.name:
            sets[group.name] = [str(one.name) for one in own]

    elements: dict[str, tuple[Place, Reinforcement]] = {}
    for number, (place, element) in enumerate(typed, 1):
        name = element.name or str(number)
        if name in (*elements, *sets, *model.pile_names):
            raise ModelError(Problem((*place, "name"), f"'{name}' is used twice; stages need each to have its own"))
        elements[name] = place, element.model_copy(update={"name": name})
    return elements, sets
