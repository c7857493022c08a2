"""How a result shows itself: in a line at the prompt, and as a plot, a player or a summary in a notebook."""

import importlib
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

_Result = TypeVar("_Result", bound=type)
_MOST_NAMED = 6
_TEXTS = reprlib.Repr()
_TEXTS.maxstring = 40


def shown(*names: str) -> Callable[[_Result], _Result]:
    """Decorates a dataclass that is too long to print. Its `repr` gives these attributes in brief, or its fields."""

    def brief(result: Any) -> str:
        values = {name: getattr(result, name) for name in names or (field.name for field in fields(result))}
        words = (f"{name}={_word(value)}" for name, value in values.items() if not _is_empty(value))
        return f"{type(result).__name__}({', '.join(words)})"

    def decorate(result: _Result) -> _Result:
        for name, method in {"__repr__": brief, "_repr_html_": _in_notebook}.items():
            setattr(result, name, method)
        return result

    return decorate


def _is_empty(value: object) -> bool:
    return value is None or callable(value) or (isinstance(value, str | tuple | list | Mapping) and not value)


def _word(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"<{'×'.join(map(str, value.shape))}>"
    if isinstance(value, Mapping):
        names = [_TEXTS.repr(name) for name in list(value)[:_MOST_NAMED]]
        return f"{{{', '.join(names + ['...'] * (len(value) > _MOST_NAMED))}}}"
    if isinstance(value, tuple | list) and not isinstance(value[0], str):
        return f"<{len(value)} {type(value[0]).__name__}>"
    if is_dataclass(value):
        return f"<{type(value).__name__}>"
    return f"{round(value, 3):g}" if isinstance(value, float) else _TEXTS.repr(value)


def _in_notebook(result: object) -> str | None:
    # The views need the layers above this one, so they are found by name when a notebook asks.
    page: str | None = importlib.import_module("imuforge.jobs.notebook").html_of(result)
    return page
