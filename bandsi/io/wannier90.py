"""Wannier90's output files: _hr.dat, _tb.dat, _wsvec.dat and _centres.xyz."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.io.text import MAX_DATA_BYTES, Lines, find
from bandsi.model.hoppings import Hoppings

MAX_ORBITALS = 10_000
MAX_ELEMENTS = 100_000_000  # lattice vectors × orbitals²
MAX_CELL = 9_999  # the largest component of a lattice vector that Wannier90's format can hold
_SUFFIX = re.compile(r"_(hr|tb)\.dat(\.gz)?$", re.I)


@dataclass(frozen=True)
class Wannier:
    """A Hamiltonian file, with what it and its companions say of the geometry, in Å."""

    path: Path
    hoppings: Hoppings
    lattice: Array | None
    centres: Array | None
    notes: tuple[str, ...]


def read_hoppings(path: str | os.PathLike[str]) -> Hoppings:
    """Read Wannier90's ``seedname_hr.dat`` or ``seedname_tb.dat``, gzipped or not.

    Returns
    -------
    Hoppings
        ⟨0m|H|Rn⟩ in eV, divided by the Wigner–Seitz weight of R, so that H(k) is their plain
        Fourier sum. The shifts in ``seedname_wsvec.dat`` are applied if that file lies beside it.
    """
    return read_wannier(Path(path)).hoppings


def read_wannier(path: Path) -> Wannier:
    path = find(path) or path
    lines = Lines(path, MAX_DATA_BYTES)
    lines.skip_title()
    first = lines.split(lines.peek() or "")
    is_tb = "_tb.dat" in path.name.lower() or (
        "_hr.dat" not in path.name.lower() and len(first) == 3
    )
    lattice = lines.lattice() if is_tb else None
    size, weights, notes = _header(lines)
    vectors, matrices, places = _blocks(lines, size, len(weights), 2, is_tb)
    matrices = matrices[..., 0]
    centres = None
    if is_tb and lines.peek() is not None:
        cells, moments, _ = _blocks(lines, size, len(weights), 6, True)
        home = moments[~cells.any(axis=1)]
        centres = np.einsum("rmmx->mx", home).real if len(home) else None
    _check_end(lines)
    matrices /= weights[:, None, None]
    _check_hermitian(lines, vectors, matrices, places)
    del lines, places

    seed = path.with_name(_SUFFIX.sub("", path.name))
    if shifts := find(Path(f"{seed}_wsvec.dat")):
        vectors, matrices = _shifted(Lines(shifts, MAX_DATA_BYTES), vectors, matrices)
        notes += (f"The Wigner–Seitz shifts of {shifts.name} are applied.",)
    if xyz := find(Path(f"{seed}_centres.xyz")):
        centres = read_centres(xyz, size)
    return Wannier(path, Hoppings(*_hermitian_part(vectors, matrices)), lattice, centres, notes)


def read_centres(path: Path, size: int) -> Array:
    """The Cartesian Wannier centres, which an xyz file lists as atoms named X."""
    lines = Lines(path)
    count = lines.integer(lines.words("the count")[0], "the number of entries", 1, 10**6)
    lines.require(count, "its entries")
    if not re.match(r"(?i)x[\s,]", lines.peek() or ""):
        lines.next()  # the title, unless it is blank
    centres = []
    for _ in range(count):
        label, *words = lines.words("its last entry")
        position = lines.reals(words, 3, "a position")
        if label.upper() == "X":
            centres.append(position)
    if len(centres) != size:
        raise lines.error(
            f"the file lists {len(centres)} Wannier centres, but the Hamiltonian has {size} "
            "orbitals. Are they from the same run?"
        )
    return np.array(centres)


def _header(lines: Lines) -> tuple[int, Array, tuple[str, ...]]:
    size = lines.integer(lines.words("num_wann")[0], "num_wann", 1, MAX_ORBITALS)
    count = lines.integer(lines.words("nrpts")[0], "nrpts", 1, MAX_ELEMENTS // size**2)
    lines.require(count * size**2, f"{count} lattice vectors of {size} × {size} hoppings")
    weights: list[int] = []
    while len(weights) < count:
        what = f"each of the {count} Wigner–Seitz weights"
        weights += [lines.integer(word, what, 1, 10**6) for word in lines.words(what)]
    if len(weights) == count:
        return size, np.array(weights), ()
    surplus = f"announces {count} lattice vectors but lists {len(weights)} weights"
    if len(set(weights)) > 1:
        raise lines.error(f"the header {surplus}, and they differ. Correct one of the two.")
    note = f"{lines.path.name}, line {lines.number}: the header {surplus}; all are equal."
    return size, np.array(weights[:count]), (note,)


def _blocks(lines: Lines, size: int, count: int, width: int, headed: bool) -> tuple[Array, ...]:
    """Lattice vectors, complex matrices and the line of each element, in any order of the rows.

    Rows are `R m n values`, or `m n values` under a line with R if the blocks are `headed`.
    """
    total, square = count * size**2, size**2
    lines.require(total, "the matrix elements")
    values = np.zeros((total, width // 2), dtype=complex)
    places = np.zeros(total, dtype=np.int32)
    index: dict[tuple[int, ...], int] = {}
    step = square if headed else 20_000
    for start in range(0, total, step):
        cell = lines.vector("a lattice vector R") if headed else np.empty(0)
        rows = min(step, total - start)
        table, numbers = lines.table(rows, 5 - len(cell), width, "the matrix elements")
        labels = np.hstack([np.tile(cell, (rows, 1)), table[:, :-width]])
        whole = labels.astype(np.int64)
        wrong = (whole != labels).any(axis=1) | (np.abs(whole[:, :3]) > MAX_CELL).any(axis=1)
        wrong |= ((whole[:, 3:] < 1) | (whole[:, 3:] > size)).any(axis=1)
        if wrong.any():
            raise lines.error(
                f"expected a lattice vector of whole numbers and two orbitals from 1 to {size}.",
                numbers[wrong][0],
            )
        runs = np.flatnonzero(np.r_[True, (whole[1:, :3] != whole[:-1, :3]).any(axis=1)])
        ranks = [index.setdefault(tuple(r), len(index)) for r in whole[runs, :3].tolist()]
        rank = np.repeat(ranks, np.diff(np.r_[runs, rows]))
        if len(index) > count:
            message = f"this is one lattice vector more than the {count} of the header."
            raise lines.error(message, numbers[rank == count][0])
        slots = rank * square + (whole[:, 3] - 1) * size + whole[:, 4] - 1
        earlier = places[slots]
        places[slots[::-1]] = numbers[::-1]
        earlier = np.where(earlier > 0, earlier, places[slots])
        if (twice := np.flatnonzero(earlier != numbers)).size:
            message = f"this matrix element is also given on line {earlier[twice[0]]}."
            raise lines.error(message, numbers[twice[0]])
        values[slots] = table[:, -width::2] + 1j * table[:, 1 - width :: 2]
    shape = (count, size, size)
    return np.array(list(index)), values.reshape(*shape, -1), places.reshape(shape)


def _check_end(lines: Lines) -> None:
    if lines.next() is not None:
        raise lines.error("the file goes on past what its header announces. Check nrpts.")
    # In fixed-width columns, a short last line without a line end has lost digits.
    *earlier, last = lines.data[-1000:].split(b"\n")[-4:]
    if len(earlier) == 3 and len(set(map(len, earlier))) == 1 and last.strip():
        digits = [len(line.rpartition(b".")[2]) for line in (*earlier, last)]
        if len(last) < len(earlier[0]) and digits[3] < min(digits[:3]):
            raise lines.error("the last number is cut short. Is the file truncated?")


def _check_hermitian(lines: Lines, vectors: Array, matrices: Array, places: Array) -> None:
    index = {tuple(r): i for i, r in enumerate(vectors.tolist())}
    allowed = 1e-5 + 1e-3 * np.abs(matrices).max()
    for i, vector in enumerate(vectors):
        j = index.get(tuple((-vector).tolist()))
        error = np.abs(matrices[i] - (0 if j is None else matrices[j].conj().T))
        if error.max() > allowed:
            m, n = np.unravel_index(error.argmax(), error.shape)
            partner = (
                "is missing" if j is None else f"on line {places[j, n, m]} is not its conjugate"
            )
            raise lines.error(
                f"H is not Hermitian: the reverse of this hopping {partner} "
                f"(off by {error.max():.3g}, with the weights applied).",
                places[i, m, n],
            )


def _hermitian_part(vectors: Array, matrices: Array) -> tuple[Array, Array]:
    """Remove what rounding to the file's digits has left of a non-Hermitian part."""
    cells, where = np.unique(np.vstack([vectors, -vectors]), axis=0, return_inverse=True)
    forward, backward = where.reshape(2, -1)
    total = np.zeros((len(cells), *matrices.shape[1:]), dtype=complex)
    for matrix, i, j in zip(matrices, forward, backward, strict=True):
        total[i] += matrix / 2
        total[j] += matrix.conj().T / 2
    return cells, total


def _shifted(lines: Lines, vectors: Array, matrices: Array) -> tuple[Array, Array]:
    """Share each hopping equally among the images R + T that a _wsvec.dat lists for it."""
    lines.skip_title()
    body = re.sub(rb"[!#].*", b"", lines.data[lines.stream.tell() :])

    def fail(message: str, offset: int) -> BandsiError:
        return lines.error(message, lines.number + 1 + body.count(b"\n", 0, offset))

    def fail_at(message: str, field: int) -> BandsiError:
        fields = enumerate(re.finditer(rb"\S+", body))
        return fail(message, next((m.start() for i, m in fields if i == field), len(body.rstrip())))

    if bad := re.search(rb"[^-+\d\s]|[-+](?!\d)|\d[-+]|\d{5}", body):
        cause = "a field overflowed (****)" if bad[0] == b"*" else "expected small whole numbers"
        raise fail(f"{cause}. Write the file again.", bad.start())
    fields = np.fromstring(body, dtype=np.int32, sep=" ") if body.strip() else np.empty(0, int)
    view, starts, at = fields.data, [], 0
    for _ in range(matrices.size):
        if at + 6 > len(fields) or view[at + 5] < 1 or at + 6 + 3 * view[at + 5] > len(fields):
            message = f"expected R, m, n and the shifts for each of {matrices.size} hoppings."
            raise fail_at(f"{message} Is the file truncated, or from another run?", at)
        starts.append(at)
        at += 6 + 3 * view[at + 5]
    if at < len(fields):
        raise fail_at("there are more entries than hoppings. Is it from another run?", at)

    first = np.array(starts)
    size = matrices.shape[1]
    known, asked = _codes(vectors), _codes(fields[first[:, None] + np.arange(3)])
    order = np.argsort(known)
    rank = order[np.searchsorted(known, asked, sorter=order) % len(known)]
    m, n, shares = fields[first + 3] - 1, fields[first + 4] - 1, fields[first + 5]
    slots = (rank * size + m) * size + n
    fresh = np.zeros(len(slots), dtype=bool)
    fresh[np.unique(slots, return_index=True)[1]] = True
    wrong = (known[rank] != asked) | (np.minimum(m, n) < 0) | (np.maximum(m, n) >= size) | ~fresh
    if wrong.any():
        message = "this entry is repeated or matches no hopping. Is it from another run?"
        raise fail_at(message, first[wrong][0])

    entry = np.repeat(np.arange(len(first)), shares)
    offsets = first[entry] + 6 + 3 * (np.arange(len(entry)) - (np.cumsum(shares) - shares)[entry])
    images = vectors[rank[entry]] + fields[offsets[:, None] + np.arange(3)]
    _, kept, where = np.unique(_codes(images), return_index=True, return_inverse=True)
    if len(kept) * size**2 > min(MAX_ELEMENTS, 1000 * matrices.size):
        raise fail("the shifts lead to more lattice vectors than the limit allows.", 0)
    total = np.zeros((len(kept), size, size), dtype=complex)
    np.add.at(total, (where, m[entry], n[entry]), (matrices.ravel()[slots] / shares)[entry])
    opposite = dict(zip(_codes(-images[kept]).tolist(), total, strict=True))
    for code, matrix in zip(_codes(images[kept]).tolist(), total, strict=True):
        error = np.abs(matrix.conj().T - opposite.get(code, 0)).max()
        if error > 1e-5 + 1e-2 * np.abs(matrices).max():
            raise fail("these shifts make H non-Hermitian. Is the file from another run?", 0)
    return images[kept], total


def _codes(cells: Array) -> Array:
    """One integer for each lattice vector."""
    return cells.astype(np.int64) @ np.array([1 << 40, 1 << 20, 1])
