"""The slope as it would be with no piles."""

from collections import deque

from slipcheck.model.section import Section

_MADE: deque[Section] = deque(maxlen=4)


def without_piles(section: Section) -> Section:
    """Caps go too, and so do the anchors that are joined to a pile.

    Sections that differ only in their piles get the very same one, so that its cached searches serve them all.
    """
    joined = {anchor.element.name for anchors in section.anchors for anchor in anchors}
    keys: dict[str, object] = {"piles": (), "caps": (), "design": {}}
    if joined:
        loose = [element for element in section.reinforcement if element.name not in joined]
        keys |= {"reinforcement": loose, "reinforcement_sets": (), "back_analysis": None}
    model = section.model.model_copy(update=keys)
    for made in _MADE:
        if made.water is section.water and made.past is section.past and made.model == model:
            return made
    _MADE.append(Section(model, section.water, past=section.past))
    return _MADE[-1]
