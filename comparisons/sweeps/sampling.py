"""Latin hypercube samples of correlated parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import NoneType
from typing import Any

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.stats import qmc

from slipcheck.comparisons.sweeps.keys import Key, changed
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import ModelError, require, suggest
from slipcheck.model.model import Model
from slipcheck.model.numerals import plain
from slipcheck.model.portable import keys_of

SETTINGS = {
    "normal": ("mean", "sd", "cov", "min", "max"),
    "lognormal": ("mean", "sd", "cov", "min", "max"),
    "uniform": ("min", "max"),
}
NOTABLE = 1e-3
"""The share of a distribution that may be cut off without a warning."""
FAR_TAIL = 1e-5
"""The share of a distribution at each end in which the limits of a key are not looked for."""
HALVINGS = 32
_TOO_LOW = {"greater_than", "greater_than_equal"}
_TOO_HIGH = {"less_than", "less_than_equal"}

Described = str | Mapping[str, str | float]


@dataclass(frozen=True)
class Parameter:
    key: Key
    description: str
    law: Any
    """A frozen distribution of SciPy's."""
    span: tuple[float, float] = (0, 1)
    """The probabilities between which it is sampled."""
    warning: str | None = None

    def at(self, probability: Floats) -> Floats:
        low, high = self.span
        return np.asarray(self.law.ppf(np.clip(low + (high - low) * probability, 1e-15, 1 - 1e-15)))


def parameter_of(model: Model, key: Key, described: Described) -> Parameter:
    """From `lognormal,cov=0.3`, or a dictionary with a `distribution`. The mean is by default the model's."""
    kind, given = _settings(key.name, described)
    real = type(key.value) in (NoneType, int, float) and "int_from_float" not in _refusals(model, key, 0.5)
    require(real, f"{key.name}: is not one real number; sweep it instead")
    low, high = given.get("min", -math.inf), given.get("max", math.inf)
    require(low < high, f"{key.name}: min is not below max; correct one")
    limits = "".join(f", {name} {given[name]:g}" for name in ("min", "max") if name in given)
    if kind == "uniform":
        require(len(given) == 2, f"{key.name}: give both ends, as in uniform,min=20,max=30")
        return Parameter(key, kind + limits, stats.uniform(low, high - low))
    mean = given.get("mean", key.value)
    require(mean is not None, f"{key.name}: the model gives no value to take as the mean; add mean=")
    require(("sd" in given) != ("cov" in given), f"{key.name}: give either sd or cov, as in {kind},cov=0.2")
    require(given.get("cov", 0) <= 3, f"{key.name}: cov is sd over the mean, not a percentage; for 20% give 0.2")
    sd = given["sd"] if "sd" in given else given["cov"] * abs(mean)
    require(sd > 0, f"{key.name}: has no spread about its mean of {mean:g}; give sd above zero")
    if kind == "lognormal":
        require(mean > 0, f"{key.name}: a lognormal needs a mean above zero; add mean=")
        variance = math.log1p((sd / mean) ** 2)
        law = stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    else:
        law = stats.norm(mean, sd)
    cuts = []
    if "min" not in given and mean >= 0 and law.cdf(0) and _TOO_LOW & _refusals(model, key, -1e-6 * sd):
        low = 0
        cuts.append(("negative", "lowest", law.cdf(0)))
    # Other limits, such as an OCR of 1 or a GSI of 100, cut a tail off likewise.
    lowest, highest = np.clip(law.ppf([FAR_TAIL, 1 - FAR_TAIL]), low + 1e-6 * sd, high - 1e-6 * sd)
    if (limit := _limit(model, key, mean, lowest, _TOO_LOW)) is not None:
        low = limit
        cuts = [(f"below {low:g}", "lowest", law.cdf(low))]
    if (limit := _limit(model, key, mean, highest, _TOO_HIGH)) is not None:
        high = limit
        cuts.append((f"above {high:g}", "highest", law.sf(high)))
    warning = "; ".join(
        f"{key.name} cannot be {what}, so the {tail} {share:.1%} of its distribution is cut off"
        for what, tail, share in cuts
        if share > NOTABLE
    )
    span = float(law.cdf(low)), float(law.cdf(high))
    require(span[1] - span[0] > NOTABLE, f"{key.name}: min and max leave next to nothing of it; widen them")
    return Parameter(key, f"{kind}, mean {mean:g}, sd {sd:g}{limits}", law, span, warning or None)


def _settings(name: str, described: Described) -> tuple[str, dict[str, float]]:
    if isinstance(described, str):
        kind, *items = (item.strip() for item in described.lower().split(","))
        pairs: list[tuple[str, Any]] = [(item.partition("=")[0].strip(), item.partition("=")[2]) for item in items]
    else:
        require(isinstance(described, Mapping), f"{name}: describe it as in 'lognormal,cov=0.3'")
        kind = str(described.get("distribution", "")).lower()
        pairs = [pair for pair in described.items() if pair[0] != "distribution"]
    require(kind in SETTINGS, f"{name}: unknown distribution '{kind}'; {suggest(kind, SETTINGS)}")
    given = {}
    for setting, value in pairs:
        require(setting in SETTINGS[kind], f"{name}: {kind} has no '{setting}'; {suggest(setting, SETTINGS[kind])}")
        require(setting not in given, f"{name}: {setting} is given twice; remove one")
        given[setting] = number(f"{name}: {setting}", value)
    return kind, given


def number(place: str, value: str | float) -> float:
    try:
        found = float(plain(str(value)))
    except ValueError:
        found = math.nan
    require(math.isfinite(found), f"{place}: '{value}' is not a number; give a plain one, in the model's units")
    return found


def _refusals(model: Model, key: Key, value: float) -> set[str]:
    """The codes of the model's problems with this value, which show the kind of number that the key takes."""
    try:
        changed(keys_of(model), [key.path], [value])
    except ModelError as error:
        return {problem.code for problem in error.problems}
    return set()


def _limit(model: Model, key: Key, taken: float, far: float, codes: set[str]) -> float | None:
    """The value between these two at which the key's own range ends, if it does. `codes` are those of that end."""
    if not codes & _refusals(model, key, float(far)) or codes & _refusals(model, key, taken):
        return None
    reach = abs(far - taken)
    for _ in range(HALVINGS):
        middle = float(taken + far) / 2
        if codes & _refusals(model, key, middle):
            far = middle
        else:
            taken = middle
    return round(taken, 7 - math.ceil(math.log10(reach)))  # limits are round numbers


def sample(
    parameters: Sequence[Parameter], correlations: Mapping[tuple[int, int], float], count: int, seed: int
) -> Floats:
    """(count, parameters). Each column has one value in each of `count` equally likely bands.

    The columns are reordered to follow normal scores of the wanted correlation (Iman and Conover's method).
    """
    shares = qmc.LatinHypercube(len(parameters), rng=seed).random(count)
    if len(parameters) > 1:
        wanted = np.eye(len(parameters))
        for (one, other), correlation in correlations.items():
            wanted[one, other] = wanted[other, one] = _of_scores(parameters[one], parameters[other], correlation)
        require(np.linalg.eigvalsh(wanted)[0] > 1e-9, "--correlate: these cannot all hold at once; weaken some")
        scores = stats.norm.ppf(shares)
        scores = np.linalg.cholesky(wanted) @ np.linalg.solve(np.linalg.cholesky(np.cov(scores.T)), scores.T)
        shares = np.take_along_axis(np.sort(shares, axis=0), scores.T.argsort(axis=0).argsort(axis=0), axis=0)
    values = np.column_stack([parameter.at(column) for parameter, column in zip(parameters, shares.T, strict=True)])
    # The last bits differ between machines, and a study must resume on another.
    return np.asarray(np.vectorize(lambda value: float(f"{value:.8g}"), otypes=[float])(values))


def _of_scores(one: Parameter, other: Parameter, correlation: float) -> float:
    """The correlation of normal scores that gives the parameters themselves this one (Nataf's model)."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    weights = np.outer(weights, weights).ravel()
    first, free = (grid.ravel() for grid in np.meshgrid(nodes, nodes))

    def reached(rho: float) -> float:
        second = rho * first + math.sqrt(1 - rho**2) * free
        spread = np.cov(one.at(stats.norm.cdf(first)), other.at(stats.norm.cdf(second)), aweights=weights, bias=True)
        return float(spread[0, 1] / math.sqrt(spread[0, 0] * spread[1, 1]))

    low, high = reached(-1), reached(1)
    if not low < correlation < high:
        raise ModelError(
            f"--correlate: {one.key.name} and {other.key.name} cannot have a correlation of {correlation:g} with "
            f"these distributions; use one above {low:.3g} and below {high:.3g}"
        )
    return float(brentq(lambda rho: reached(rho) - correlation, -1, 1))
