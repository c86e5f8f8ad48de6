"""What the converters from other packages share: named parameters, and terms into a Model."""

import keyword
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.model.checks import check_operator
from bandsi.model.gauge import periodic_symmetry
from bandsi.model.hoppings import Hoppings
from bandsi.model.model import Model
from bandsi.model.parameters import REQUIRED, signature_of
from bandsi.symmetry.operator import Symmetry

Values = Mapping[str, Any]
Term = tuple[Iterable[int], Any, Any, Any]  # R, rows, columns, and that block of ⟨0|H|R⟩


def identifier(name: object) -> str:
    """A parameter's name as a keyword argument: "\\Delta" is Delta, and "lambda" is lambda_."""
    text = re.sub(r"\W", "", str(name).replace("'", "_prime"))
    text = text + "_" if keyword.iskeyword(text) or text == "k" else text
    if not text.isidentifier():
        raise BandsiError(f"{str(name)!r} cannot name a parameter; start it with a letter.")
    return text


class Parametrised:
    """H(k, **params), from a function that builds H(k) for one set of a peer's parameters."""

    def __init__(
        self,
        build: Callable[[Values], Callable[[Array], Any]],
        names: Iterable[str],
        params: Mapping[Any, Any] | None,
    ) -> None:
        self._build = build
        self._names: dict[str, str] = {}
        for name in sorted(set(names)):
            other = self._names.setdefault(identifier(name), name)
            if other != name:
                raise BandsiError(f"parameters {other!r} and {name!r} read alike; rename one.")
        if params is not None and not isinstance(params, Mapping):
            raise BandsiError('params must map names to values, as in {"delta": 0.2}.')
        self._defaults = dict.fromkeys(self._names, REQUIRED)
        for name, value in (params or {}).items():
            if identifier(name) not in self._names:
                known = ", ".join(self._names) or "none"
                raise BandsiError(f"unknown parameter {str(name)!r}; the model has: {known}.")
            self._defaults[identifier(name)] = value
        self.__signature__ = signature_of(self._defaults, False)
        self._last: tuple[str, Callable[[Array], Any]] | None = None

    def __call__(self, k: Array, /, **given: Any) -> Any:
        values = self._defaults | given
        # Only numbers are sure not to have changed since the last call.
        key = repr(values) if all(map(np.isscalar, values.values())) else ""
        last = self._last
        if last is None or not key or last[0] != key:
            named = {self._names[name]: value for name, value in values.items()}
            last = self._last = key, self._build(named)
        return last[1](k)


def assemble(dim: int, size: int, onsite: Array, terms: Iterable[Term]) -> Hoppings:
    """The hoppings of `onsite`, plus each term and its Hermitian conjugate."""
    blocks: dict[tuple[int, ...], Array] = defaultdict(lambda: np.zeros((size, size), complex))
    blocks[(0,) * dim] += onsite
    for cell, rows, columns, block in terms:
        vector = tuple(map(int, cell))
        blocks[vector][rows, columns] += block
        blocks[tuple(-x for x in vector)][columns, rows] += np.conj(block).T
    return Hoppings(list(blocks), list(blocks.values()))


def fractional(points: Array, lattice: Array) -> Array:
    """Fractional coordinates of Cartesian points, projected onto the span of the lattice."""
    return np.round(points @ np.linalg.pinv(lattice), 12) + 0.0


def check_dim(dim: int, what: str) -> None:
    if dim not in (1, 2, 3):
        raise BandsiError(f"{what} is periodic in {dim} directions; it must be in 1, 2 or 3.")


def periodic_model(
    build: Callable[[Values], Hoppings],
    names: Sequence[str],
    params: Mapping[Any, Any] | None,
    positions: Array,
    symmetries: Iterable[Symmetry],
    gauge: str,
    keywords: Values,
) -> Model:
    """The Model, in the periodic gauge, of a peer's hoppings and of symmetries in `gauge`."""
    if gauge not in ("periodic", "atomic"):
        raise BandsiError(f'gauge must be "periodic" or "atomic", not {gauge!r}.')
    size, dim = positions.shape
    parametrised = Parametrised(build, names, params)
    # A first Model checks the user's keywords, which may include other positions.
    bare = Model(parametrised if names else build({}), dim, **{"positions": positions, **keywords})
    listed = list(symmetries) if isinstance(symmetries, Iterable) else [symmetries]
    sites = positions if bare.positions is None else bare.positions
    for i, symmetry in enumerate(listed):
        if gauge == "atomic" and isinstance(symmetry, Symmetry):
            check_operator(symmetry, dim, size)
            listed[i] = periodic_symmetry(symmetry, sites)
    return bare.replace(symmetries=listed) if listed else bare
