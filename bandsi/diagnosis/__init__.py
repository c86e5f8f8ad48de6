"""From a Hamiltonian and its table to a verdict."""
