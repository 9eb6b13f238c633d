"""Measures and predicts the polarization behind a twisted-nematic plate. The manual's python.md has an example."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._analysis import Profiles, analyze, predict, solve
    from ._results import Results, TwistbenchWarning, load
    from ._sweep import InstrumentError, sweep

__all__ = [
    "InstrumentError",
    "Profiles",
    "Results",
    "TwistbenchWarning",
    "analyze",
    "load",
    "predict",
    "solve",
    "sweep",
]


# Nothing is loaded before it is used, so that twistbench.bridge works in a Python that has nothing compiled.
def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("._core", __name__).version()
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(module, __name__) for module in ("._results", "._analysis", "._sweep"))
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> "list[str]":
    return __all__
