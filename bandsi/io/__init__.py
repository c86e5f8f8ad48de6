"""Models from crystal structures, Wannier90's files and other packages."""

from bandsi.lazy import exports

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

__all__, __getattr__, __dir__ = exports(__name__, _HOMES)
