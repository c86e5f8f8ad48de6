"""From orbitals to operators: groups known by construction, and what must not be kept."""

import numpy as np
import pytest
from io_samples import HEXAGONAL, HONEYCOMB, PAULI, honeycomb, sp_hoppings, transformed
from scipy.linalg import block_diag, expm
from scipy.spatial.transform import Rotation

import bandsi
from bandsi import BandsiError, Hoppings
from bandsi.io import Site, crystal_model, orbitals

FCC = 2.7 * (1 - np.eye(3))
DIAMOND = np.array([[0, 0, 0], [0.25, 0.25, 0.25]])
TRIGONAL = np.array([[0.27, 0, 1 / 3], [0, 0.27, 2 / 3], [-0.27, -0.27, 0]])  # tellurium's chains
CUBE = 3.0 * np.eye(3)
CARBON = [Site("C", x, "pz") for x in HONEYCOMB]


def notes(model):
    return " ".join(model.notes)


def names(model):
    return [s.name for s in model.symmetries]


def sp_sites(positions, shells="s p", **options):
    return [Site("A", x, shells, **options) for x in positions]


@pytest.fixture(scope="module")
def diamond():
    return sp_hoppings(FCC, DIAMOND)


@pytest.fixture(scope="module")
def cubic():
    return sp_hoppings(CUBE, np.zeros((1, 3)))


def test_harmonics_are_orthonormal_and_rotate_as_a_representation():
    a, b = Rotation.random(2, random_state=1).as_matrix()
    assert np.allclose(orbitals.rotated(a) @ orbitals.rotated(-b), orbitals.rotated(-a @ b))
    assert np.allclose(orbitals.rotated(a) @ orbitals.rotated(a).T, np.eye(16))
    assert np.allclose(
        np.diag(orbitals.rotated(-np.eye(3))), np.repeat([1, -1, 1, -1], [1, 3, 5, 7])
    )
    # Wannier90 lists m = 0, then cos mφ and sin mφ for each m.
    turn = orbitals.rotated(Rotation.from_rotvec([0, 0, 0.3]).as_matrix())
    planes = [expm(0.3 * m * np.array([[0, -1], [1, 0]])) for m in (1, 2, 3)]
    assert np.allclose(turn, block_diag(*(block_diag(1, *planes[:ell]) for ell in range(4))))


@pytest.mark.parametrize(
    ("shell", "lobes"),
    [
        ("sp", [(1, 0, 0), (-1, 0, 0)]),
        ("sp2", [(-1, 3**0.5, 0), (-1, -(3**0.5), 0), (1, 0, 0)]),
        ("sp3", [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]),
        ("sp3d", [(-1, 3**0.5, 0), (-1, -(3**0.5), 0), (1, 0, 0), (0, 0, 1), (0, 0, -1)]),
        ("sp3d2", [(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0), (0, 0, -1), (0, 0, 1)]),
    ],
)
def test_hybrids_are_orthonormal_and_point_along_their_bonds(shell, lobes):
    hybrids = np.array([orbitals.amplitudes(name) for name in orbitals.expand(shell)])
    assert np.allclose(hybrids @ hybrids.T, np.eye(len(lobes)))
    values = orbitals.harmonics(lobes / np.linalg.norm(lobes, axis=1, keepdims=True)) @ hybrids.T
    assert (values.argmax(axis=0) == np.arange(len(lobes))).all()


@pytest.mark.parametrize(
    ("lattice", "positions", "bns", "order"),
    [
        (FCC, DIAMOND, "227.129", 96),
        (HEXAGONAL, HONEYCOMB + np.array([[0, 0, 0.25], [0, 0, 0.75]]), "194.264", 48),
        (HEXAGONAL * [1.7, 1.7, 1.4], TRIGONAL, "152.34", 12),
    ],
)
def test_nonsymmorphic_groups_in_any_orientation_and_origin(lattice, positions, bns, order):
    lattice = lattice @ Rotation.random(random_state=2).as_matrix()
    positions = positions + np.array([0.123, 0.057, 0.31])
    model = crystal_model(sp_hoppings(lattice, positions), lattice, sp_sites(positions.round(4)))
    assert f"BNS {bns}" in notes(model) and "inner index" in notes(model)
    assert len(model.group) == order and len(model.symmetries) <= 4
    assert model.tolerance is None
    assert np.allclose(np.abs(model.group.phase.real), 1)


SHUFFLES = {
    "outer index": np.arange(16).reshape(2, 4, 2).transpose(2, 0, 1),
    "site by site": np.arange(16).reshape(2, 4, 2).transpose(0, 2, 1),
    "as s px py pz": np.arange(16).reshape(2, 4, 2)[:, [0, 2, 3, 1]],
    "as s py pz px": np.arange(16).reshape(2, 4, 2)[:, [0, 3, 1, 2]].transpose(2, 0, 1),
}


@pytest.mark.parametrize("found", SHUFFLES)
def test_the_usual_orders_are_tried(diamond, found):
    shuffled = transformed(diamond, np.eye(16)[SHUFFLES[found].ravel()])
    model = crystal_model(shuffled, FCC, sp_sites(DIAMOND))
    assert len(model.group) == 96 and found in notes(model)
    fixed = crystal_model(shuffled, FCC, sp_sites(DIAMOND), spin="inner", orbital_order="listed")
    assert len(fixed.group) < 96 and "H breaks" in notes(fixed)


def test_hybrids_local_axes_and_spin_axes(diamond):
    x, y, z = Rotation.random(random_state=3).as_matrix()
    sp3 = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1], [1, 1, -1, -1]]) / 2
    local = block_diag(1, np.array([z, x, y])[:, [2, 0, 1]])
    along_x = np.array([[1, 1], [-1, 1]]) / 2**0.5
    rows = block_diag(np.kron(sp3, np.eye(2)), np.kron(local, along_x))
    sites = [Site("Si", DIAMOND[0], "sp3")]
    sites.append(Site("Si", DIAMOND[1], "s p", z_axis=z, x_axis=x, spin_axis=[1, 0, 0]))
    model = crystal_model(transformed(diamond, rows), FCC, sites)
    assert len(model.group) == 96 and model.tolerance is None


def test_a_site_listed_twice_and_a_second_radial_shell(cubic):
    doubled = Hoppings(cubic.vectors, np.kron([[1, 0.3], [0.3, 0.5]], cubic.matrices))
    sites = [Site("A", [0, 0, 0], "s p s"), Site("A", [0, 0, 0], "p")]
    assert len(crystal_model(doubled, CUBE, sites).group) == 96


def test_operations_that_leave_the_basis_are_reported():
    model = crystal_model(lambda k: np.cos(k).sum(), CUBE, [Site("A", [0, 0, 0], "pz")])
    assert "P4/mmm" in notes(model) and "out of the basis" in notes(model)


def test_roughly_typed_axes_of_an_incomplete_shell():
    sites = [Site("C", x, "pz", z_axis=[0, 0.005, 1]) for x in HONEYCOMB]
    spinful = Hoppings(honeycomb().vectors, np.kron(honeycomb().matrices, np.eye(2)))
    assert len(crystal_model(spinful, HEXAGONAL, sites).group) == 48


def zeeman(hoppings, *fields):
    blocks = [np.kron(np.eye(4), np.tensordot(field, PAULI, 1)) for field in fields]
    return hoppings.plus(block_diag(*blocks))


@pytest.mark.parametrize("strength", [0.5, 0.002])
@pytest.mark.parametrize(("axis", "symbol"), [((0, 0, 1), "P4/mm'm'"), ((1, 1, 1), "R-3m'")])
def test_a_zeeman_term_breaks_time_reversal(cubic, axis, symbol, strength):
    magnet = zeeman(cubic, strength * np.array(axis))
    model = crystal_model(magnet, CUBE, sp_sites([[0, 0, 0]]))
    assert symbol in notes(model) and "T" not in names(model)
    assert f"T by {2 * strength * np.linalg.norm(axis):.2g}" in notes(model)
    stated = crystal_model(magnet, CUBE, sp_sites([[0, 0, 0]], moment=axis))
    assert symbol in notes(stated) and "breaks" not in notes(stated)


def test_supercells_and_antiferromagnets():
    lattice, positions = np.diag([3.0, 3, 6]), np.array([[0, 0, 0], [0, 0, 0.5]])
    doubled = sp_hoppings(lattice, positions)
    model = crystal_model(doubled, lattice, sp_sites(positions))
    assert "not primitive: it holds 2" in notes(model) and len(model.group) == 32
    assert "breaks" not in notes(model)
    staggered = zeeman(doubled, [0, 0, 0.2], [0, 0, -0.2])
    sites = [Site(f"Cr{i}", positions[i], "s p", moment=[0, 0, (-1) ** i]) for i in (0, 1)]
    for listed in (sites, sp_sites(positions)):
        model = crystal_model(staggered, lattice, listed)
        assert "P_c4/mcc" in notes(model) and "primitive" not in notes(model)


def test_screws_that_a_supercell_cannot_use_are_not_called_broken():
    lattice = np.diag([2.7 * 2**0.5, 2.7 * 2**0.5, 5.4])
    positions = np.array([[0, 0, 0], [2, 2, 2], [0, 2, 1], [2, 0, 3]]) / 4  # diamond, twice over
    model = crystal_model(sp_hoppings(lattice, positions), lattice, sp_sites(positions))
    assert "holds 2 primitive cells" in notes(model) and "breaks" not in notes(model)
    assert len(model.group) < 32 and {"T", "P"} <= set(names(model))


def wannierised(hoppings, strength, seed=0):
    """The same bands in a basis that a random, k-dependent unitary has spoilt."""
    size = hoppings.matrices.shape[1]
    steps = np.random.default_rng(seed).normal(size=(3, size, size, 2)) @ [1, 1j] * strength
    cells = np.array([(i, j, 0) for i in range(-4, 5) for j in range(-4, 5)])
    momenta, values = 2 * np.pi / 9 * cells, []
    for k in momenta:
        generator = np.tensordot(np.exp(1j * k), steps, 1)
        unitary = expm(generator - generator.conj().T)
        values.append(unitary @ hoppings(k) @ unitary.conj().T)
    return Hoppings(cells, np.tensordot(np.exp(-1j * cells @ momenta.T) / 81, values, 1))


@pytest.mark.parametrize("seed", range(3))
def test_noise_of_the_basis_is_kept_but_far_smaller_real_terms_are_not(seed):
    noisy = crystal_model(wannierised(honeycomb(), 0.01, seed), HEXAGONAL, CARBON)
    assert len(noisy.group) == 48 and noisy.tolerance > 0.3
    massive = crystal_model(wannierised(honeycomb(mass=0.03), 0.01, seed), HEXAGONAL, CARBON)
    assert "P-6m21'" in notes(massive) and "splitting levels by 0.06" in notes(massive)
    chiral = crystal_model(wannierised(honeycomb(haldane=0.01), 0.01, seed), HEXAGONAL, CARBON)
    assert "P6/mm'm'" in notes(chiral)


def test_the_tolerance_overrides_the_rule():
    massive = honeycomb(mass=0.001)
    assert "P by 0.002, in the on-site terms" in notes(crystal_model(massive, HEXAGONAL, CARBON))
    assert "P" in names(crystal_model(massive, HEXAGONAL, CARBON, tolerance=0.01))
    noisy = wannierised(honeycomb(), 0.01)
    assert "P" not in names(crystal_model(noisy, HEXAGONAL, CARBON, tolerance=0.01))


def test_a_function_keeps_its_parameters_and_only_exact_symmetries():
    def layer(k, haldane=1e-4):
        return honeycomb(haldane=haldane)([*k, 0])

    model = crystal_model(layer, HEXAGONAL[:2, :2], [Site("C", x[:2], "s") for x in HONEYCOMB])
    assert model.dim == 2 and model.parameters == {"haldane": 1e-4}
    assert "P" in names(model) and "T" not in names(model)


@pytest.mark.parametrize("seed", range(4))
def test_atoms_in_wrong_cells(seed):
    lattice = HEXAGONAL * [1.7, 1.7, 1.4]
    listed = TRIGONAL + np.random.default_rng(seed).integers(-2, 3, (3, 3))
    model = crystal_model(sp_hoppings(lattice, TRIGONAL), lattice, sp_sites(listed))
    assert len(model.group) == 12 and "wrong cell" in notes(model)
    assert np.allclose(np.diff(model.positions[::8], axis=0), np.diff(TRIGONAL, axis=0))


def test_a_slab_in_a_tilted_cell_across_its_boundary():
    buckled = HONEYCOMB @ HEXAGONAL + np.array([[0, 0, 0.3], [0, 0, -0.3]])
    tilted = np.array([HEXAGONAL[0], [0.4, 0.9, 15], HEXAGONAL[1]])
    positions = buckled @ np.linalg.inv(tilted)
    wrapped = positions - np.floor(positions) * [0, 1, 0]
    hoppings, sites = sp_hoppings(tilted, positions), sp_sites(wrapped)
    model = crystal_model(hoppings, tilted, sites, dim=2)
    assert model.dim == 2 and len(model.group) == 24 and "P-3m1" in notes(model)
    assert "wrong cell" not in notes(model)
    assert np.allclose(model.lattice, HEXAGONAL[:2, :2])
    assert "stack along a2" in notes(crystal_model(hoppings, tilted, sites))


def test_a_chain():
    ssh = Hoppings([[0], [1], [-1]], [[[0, 1], [1, 0]], [[0, 0], [2, 0]], [[0, 2], [0, 0]]])
    model = crystal_model(ssh, [[1.0]], [Site("C", x, "s") for x in (-0.2, 0.2)])
    assert len(model.group) == 4
    assert np.allclose(model.symmetries[1].at([0.4]), PAULI[0])


def test_bad_arguments(cubic):
    sites = sp_sites([[0, 0, 0]])
    for options, cause in [
        ({"dim": 2}, "needs a slab"),
        ({"spin": "none"}, "8 rows, but the sites list 4"),
        ({"spin": "up"}, "spin must be"),
        ({"filling": 9}, "filling"),
        ({"tolerance": -1}, "negative"),
        ({"symprec": 0}, "symprec"),
        ({"sites": [Site("A", [0, 0], "s p")]}, "3 coordinates"),
        ({"sites": ["A"]}, "Site objects"),
        ({"lattice": np.ones((3, 3))}, "independent"),
    ]:
        with pytest.raises(BandsiError, match=cause):
            crystal_model(**{"hamiltonian": cubic, "lattice": CUBE, "sites": sites} | options)


def test_moments_do_not_hide_a_time_reversal_that_h_has(cubic):
    plain = crystal_model(cubic, CUBE, sp_sites([[0, 0, 0]]))
    stated = crystal_model(cubic, CUBE, sp_sites([[0, 0, 0]], moment=[0, 0, 1]))
    assert names(stated) == names(plain) and "moments are ignored" in notes(stated)


def test_a_small_term_that_is_typed_in_is_no_noise(tmp_path):
    terms = [[cell, 1, 2, -2.7] for cell in ([0, 0], [-1, 0], [0, 1])]
    for cell in ([1, 0], [0, 1], [-1, -1]):
        terms += [[cell, 1, 1, [0, 0.0015]], [cell, 2, 2, [0, -0.0015]]]
    sites = (f'[[site]]\nspecies = "C"\nposition = {x.tolist()}\n' for x in np.array(HONEYCOMB))
    (tmp_path / "haldane.toml").write_text(
        f"format = 1\nlattice = [[2.46, 0], [-1.23, 2.130422]]\nhoppings = {terms}\n"
        f'{"".join(sites)}[orbitals]\nC = "pz"'
    )
    assert bandsi.diagnose(bandsi.load(tmp_path / "haldane.toml"), filling=1).order == 1
