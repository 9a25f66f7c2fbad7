"""The base of every table in a model: frozen, closed to unknown keys, and plain-spoken about mistakes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from slipcheck.model.errors import ModelError, suggest


def explain(error: ValidationError) -> str:
    """The first of pydantic's complaints as `place: what is wrong`. Lists count from 1, as people do."""
    problem = error.errors()[0]
    steps = [step for step in problem["loc"] if not str(step).startswith("as ")]
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "missing" and isinstance(steps[-1], int):
        steps, message = steps[:-1], "should be a pair of numbers, such as [0, 10]"
    elif problem["type"] == "missing":
        message = "is missing; add this key"
    elif problem["type"] in ("model_type", "dict_type"):
        message = "should be a table of keys and values"
    elif problem["type"] == "tuple_type":
        message = "should be a list in square brackets (a list of tables is headed [[name]] in TOML)"
    elif problem["type"] != "value_error":
        message = message.removeprefix("Input ").replace("Tuple ", "").replace(" after validation", "")
        message += f" (found {str(problem['input'])[:60]})"
    place = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
    return f"{place}: {message}" if place else message


if TYPE_CHECKING:
    _Base = BaseModel
else:

    class _Explaining(type(BaseModel)):
        # Not in __init__, which pydantic would also call for nested tables and so lose their place.
        def __call__(cls, *arguments, **keys):
            try:
                return super().__call__(*arguments, **keys)
            except ValidationError as error:
                raise ModelError(explain(error)) from None

    class _Base(BaseModel, metaclass=_Explaining):
        pass


class Table(_Base):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, keys: Any) -> Any:
        for key in keys if isinstance(keys, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'; {suggest(str(key), cls.model_fields)}")
        return keys

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some keys changed. Unlike pydantic's own, it checks them."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return type(self)(**{**given, **(update or {})})
