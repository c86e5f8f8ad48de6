"""Models from crystal structures, Wannier90's files and other packages."""

from importlib import import_module
from typing import Any

# Names load on first use, so that none of the other packages is needed until then.
_HOMES = {
    "Site": "site",
    "crystal_model": "crystal",
    "read_hoppings": "wannier90",
    "write_example": "example",
    "from_pythtb": "peers",
    "from_tbmodels": "peers",
    "from_kwant": "peers",
    "from_sympy": "peers",
}

__all__: list[str] = []
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"bandsi.io.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'bandsi.io' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
