"""The models that are timed."""

import numpy as np

import bandsi
from bandsi.arrays import Array


def wire(bands: int, bdg: bool = False, dense: bool = False, reach: int = 1) -> bandsi.Model:
    """A thick wire with inversion, and complex hoppings between all its orbitals.

    Inversion swaps pairs of orbitals, as it does atoms. With `dense` the basis is mixed by a random
    unitary, so that no entry of its matrix is zero. The BdG wire has even pairing: each of its
    sectors is in class D, and needs a Pfaffian. Hoppings go `reach` cells each way.
    """
    rng = np.random.default_rng(0)
    size = bands // 2 if bdg else bands

    def noise(*shape: int) -> Array:
        return rng.normal(size=(*shape, size, size, 2)) @ [1, 1j] / np.sqrt(8 * size * reach)

    inversion = np.eye(size, dtype=complex)[::-1]
    cells = np.arange(-reach, reach + 1)[:, None]
    h, gap = (a + a[::-1, ::-1, ::-1] for a in (noise(len(cells)), noise(len(cells))))
    h, gap = h + h[::-1].conj().swapaxes(1, 2), (gap - gap[::-1].swapaxes(1, 2)) / 10
    if dense:
        u = np.linalg.qr(noise())[0]
        inversion, h = u @ inversion @ u.conj().T, u @ h @ u.conj().T
        gap = u @ gap @ u.T if bdg else gap
    normal = bandsi.Model(bandsi.Hoppings(cells, h), 1, [bandsi.Symmetry.inversion(inversion, 1)])
    return bandsi.superconductor(normal, {"P": 1}, bandsi.Hoppings(cells, gap)) if bdg else normal


def layer(bands: int) -> bandsi.Model:
    """A layer with 32 symmetries, whose sparse matrices depend on k; atoms in general positions."""
    sites = np.random.default_rng(0).random((round(bands / 16), 2))
    return bandsi.random_model("p4/mmm", list(sites), spinful=True)


def sixteen_bands() -> bandsi.Model:
    """A three-dimensional odd-parity superconductor with inversion and a random Δ."""
    sites = [((0, 0, 0), parity) for parity in (0, 1) * 4]
    return bandsi.random_model("P-1", sites, time_reversal=False, pairing="Au")


def momenta(model: bandsi.Model) -> list[Array]:
    """Where `diagnose` diagonalises."""
    return [np.array(momentum.k) for momentum in bandsi.classify(model).momenta]
