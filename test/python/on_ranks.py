"""Run on three ranks."""

import numpy as np
import pytest
from itk_dicodile import detect, encode, learn, restore
from mpi4py import MPI
from scenes import cost_of, random_atoms, scene

world = MPI.COMM_WORLD
atoms = random_atoms(2, 4, 5)
image = scene((50, 60), atoms)

pair = world.Split(world.rank // 2)
result = learn(image, 2, 4, iterations=3, threads=1, communicator=pair)
assert result.workers == pair.size
assert result.cost == pytest.approx(cost_of(image, result.dictionary, result.activations, result.lambda_), 1e-5)
assert encode(image, atoms, communicator=world).cost == pytest.approx(encode(image, atoms).cost, 1e-3)

y, x = np.indices((40, 900)) % 20 - 9.5
spots = 100 * np.exp(-(x * x + y * y) / 4) + np.random.default_rng(0).normal(size=x.shape)
together, alone = detect(spots, significance=6, communicator=world), detect(spots, significance=6)
assert len(together.catalogue) == 90
assert np.array_equal(together.catalogue, alone.catalogue) and np.array_equal(together.residual, alone.residual)


class Watched:
    shape, dtype = spots.shape, spots.dtype
    seen = np.zeros(shape, bool)

    def __getitem__(self, where):
        self.seen[where] = True
        return spots[where]


assert encode(Watched(), atoms, communicator=world).cost == pytest.approx(encode(spots, atoms).cost, 1e-3)
assert 0.3 < Watched.seen.mean() < 0.5
assert np.array_equal(restore(Watched(), communicator=world).reconstruction, restore(spots).reconstruction)

with pytest.raises((TypeError, ValueError), match="real numbers"):
    encode(image * 1j if world.rank == 1 else image, atoms, communicator=world)
with pytest.raises(ZeroDivisionError if world.rank == 2 else RuntimeError):
    learn(image, 2, 4, communicator=world, progress=lambda state: 1 / (world.rank - 2))
print("agreed")
