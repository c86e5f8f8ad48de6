"""Models from PythTB, TBmodels and sympy. None of them is needed to import this module."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from bandsi.arrays import Array, as_matrix, as_real
from bandsi.errors import BandsiError
from bandsi.io.peers_kwant import from_kwant
from bandsi.io.peers_terms import (
    Parametrised,
    Values,
    assemble,
    check_dim,
    fractional,
    periodic_model,
)
from bandsi.model.hoppings import Hoppings
from bandsi.model.model import Model
from bandsi.symmetry.operator import Symmetry

__all__ = ["from_kwant", "from_pythtb", "from_sympy", "from_tbmodels"]


def from_pythtb(
    model: Any,
    symmetries: Iterable[Symmetry] = (),
    *,
    params: Mapping[str, Any] | None = None,
    gauge: str = "atomic",
    **keywords: Any,
) -> Model:
    """Convert a model of PythTB 1.8 or 2.

    Rows keep PythTB's order: by orbital, with spin as the inner index. The axes of k are the
    periodic directions, in PythTB's order, and k is 2π times PythTB's.

    Parameters
    ----------
    model : pythtb.tb_model or pythtb.TBModel
        It is copied: later changes to it have no effect.
    symmetries : iterable of Symmetry
        Generators. A rotation is dim × dim, for dim periodic directions.
    params : mapping, optional
        Defaults for the symbolic parameters of PythTB 2, which become the Model's.
    gauge : {"atomic", "periodic"}
        The gauge of the matrices in `symmetries`. In the atomic one, which is PythTB's, a matrix
        is constant and says which orbital goes to which. The result is always in the periodic one.
    **keywords
        Passed to `Model`, such as `bdg`, `filling`, `name` and `tolerance`.
    """
    if hasattr(model, "with_parameters"):
        axes, vectors, orbitals = model.periodic_dirs, model.lat_vecs, model.orb_vecs
        names = [name for term in model.parameters for name in term["names"]]
        spins = model.nspin
    elif hasattr(model, "_hoppings") and hasattr(model, "_per"):
        # Version 1.8 has no public access to its hoppings or its periodic directions.
        axes, vectors, orbitals = model._per, model.get_lat(), model.get_orb()
        names, spins = [], model._nspin
    else:
        raise BandsiError(f"from_pythtb takes a PythTB model, not a {type(model).__name__}.")
    check_dim(len(axes), "the PythTB model")
    lattice = vectors[list(axes)]
    positions = np.repeat(fractional(orbitals @ vectors, lattice), spins, axis=0)
    build = partial(_pythtb_hoppings, deepcopy(model) if names else model, list(axes), spins)
    keywords = {"lattice": lattice} | keywords
    return periodic_model(build, names, params, positions, symmetries, gauge, keywords)


def _pythtb_hoppings(model: Any, axes: list[int], spins: int, values: Values) -> Hoppings:
    if hasattr(model, "with_parameters"):
        model = model.with_parameters(values) if values else model
        energies, home = model.onsite, [0] * model.dim_r
        hops = [
            (h["amplitude"], h["from_orbital"], h["to_orbital"], h.get("lattice_vector", home))
            for h in model.hoppings
        ]
    else:
        energies, hops = model._site_energies, model._hoppings
    rows = [slice(spins * i, spins * (i + 1)) for i in range(len(energies))]
    terms = [(np.asarray(cell)[axes], rows[i], rows[j], amp) for amp, i, j, cell in hops]
    return assemble(len(axes), spins * len(energies), block_diag(*energies), terms)


def from_tbmodels(
    model: Any, symmetries: Iterable[Symmetry] = (), *, gauge: str = "atomic", **keywords: Any
) -> Model:
    """Convert a model of TBmodels.

    H(k) is ``model.hamilton(k / 2π, convention=2)``. TBmodels moves every orbital into [0, 1),
    and the result has those positions. Its `occ`, if set, is the default filling of a normal state.

    Parameters
    ----------
    model : tbmodels.Model
        Dense or sparse. It is copied: later changes to it have no effect.
    symmetries : iterable of Symmetry
        Generators.
    gauge : {"atomic", "periodic"}
        The gauge of the matrices in `symmetries`: TBmodels' convention 1 or 2. In the atomic one a
        matrix is constant and says which orbital goes to which. The result is always in the
        periodic one.
    **keywords
        Passed to `Model`, such as `bdg`, `filling`, `name` and `tolerance`.
    """
    if not all(hasattr(model, name) for name in ("hop", "pos", "uc", "occ", "hamilton")):
        raise BandsiError(f"from_tbmodels takes a tbmodels.Model, not a {type(model).__name__}.")
    check_dim(model.dim, "the TBmodels model")
    # It stores one of R and −R, and half of the block at R = 0.
    every = slice(None)
    terms = [(cell, every, every, as_matrix(hop, "a hopping")) for cell, hop in model.hop.items()]
    hoppings = assemble(model.dim, model.size, np.zeros((model.size, model.size)), terms)
    keywords = {
        "lattice": model.uc,
        "filling": None if keywords.get("bdg") else model.occ,
    } | keywords
    positions = np.array(model.pos, dtype=float)
    return periodic_model(lambda _: hoppings, [], None, positions, symmetries, gauge, keywords)


def from_sympy(
    matrix: Any,
    momenta: Any,
    symmetries: Iterable[Symmetry] = (),
    *,
    params: Mapping[Any, Any] | None = None,
    cartesian: bool = False,
    **keywords: Any,
) -> Model:
    """Convert a symbolic H(k). Every free symbol but the momenta becomes a parameter.

    Parameters
    ----------
    matrix : sympy.Matrix or sympy.Expr
        H(k); an expression for one band. Symbols are told apart by name alone.
    momenta : Symbol, str or a sequence of them
        One for each dimension, in radians along the primitive reciprocal axes.
    symmetries : iterable of Symmetry
        Generators, in the same gauge as `matrix`: the periodic one, unless `gauge="atomic"` and
        `positions` are passed.
    params : mapping, optional
        Defaults, by symbol or name. A name is made a Python identifier: "\\Delta" becomes Delta,
        "t'" t_prime and "lambda" lambda_.
    cartesian : bool
        Whether `momenta` are Cartesian components instead. This needs `lattice`.
    **keywords
        Passed to `Model`, such as `bdg`, `gauge`, `positions`, `lattice` and `filling`.
    """
    if not hasattr(matrix, "free_symbols"):
        raise BandsiError(f"from_sympy takes a sympy matrix, not a {type(matrix).__name__}.")
    import sympy
    from sympy.core.function import AppliedUndef

    matrix = matrix.doit()
    matrix = sympy.Matrix(matrix if getattr(matrix, "is_Matrix", False) else [[matrix]])
    if unknown := sorted(map(str, matrix.atoms(AppliedUndef, sympy.MatrixSymbol))):
        raise BandsiError(f"H holds the undefined {unknown[0]}; substitute an expression for it.")
    axes = _momentum_names(momenta)
    names = sorted({str(symbol) for symbol in matrix.free_symbols} - set(axes))
    dummies = {name: sympy.Dummy() for name in axes + names}
    renamed = matrix.xreplace({symbol: dummies[str(symbol)] for symbol in matrix.free_symbols})
    function = sympy.lambdify(list(dummies.values()), renamed, ["scipy", "numpy"])
    to_axes = np.eye(len(axes))
    if cartesian:
        if keywords.get("lattice") is None:
            raise BandsiError("Cartesian momenta need the primitive vectors: pass lattice.")
        lattice = as_real(keywords["lattice"], "lattice", (len(axes), len(axes)))
        to_axes = np.linalg.pinv(lattice)

    def build(values: Values) -> Callable[[Array], Any]:
        numbers = [_number(values[name]) for name in names]
        return lambda k: function(*(to_axes @ k), *numbers)

    if isinstance(params, Mapping):
        params = {name: _number(value) for name, value in params.items()}
    return Model(Parametrised(build, names, params), len(axes), symmetries, **keywords)


def _momentum_names(momenta: Any) -> list[str]:
    if isinstance(momenta, str):
        momenta = momenta.replace(",", " ").split()
    listed = list(momenta) if isinstance(momenta, Iterable) else [momenta]
    names = [str(symbol) for symbol in listed]
    symbols = all(isinstance(s, str) or getattr(s, "is_Symbol", False) for s in listed)
    if not symbols or len(set(names)) != len(names) or len(names) not in (1, 2, 3):
        raise BandsiError("momenta must be 1, 2 or 3 different symbols, such as (kx, ky).")
    return names


def _number(value: Any) -> complex:
    """A Python number, since numpy's functions take no sympy ones."""
    try:
        number = complex(value)
    except (TypeError, ValueError) as error:
        raise BandsiError(f"a parameter's value must be a number, not {value!r}.") from error
    return number if number.imag else number.real
