"""Images that are read a box at a time, against the same in memory."""

import h5py
import numpy as np
import pytest
import zarr
from itk_dicodile import detect, encode, learn, restore
from numpy.testing import assert_allclose, assert_array_equal
from scenes import random_atoms, scene

ATOMS = random_atoms(2, 4, 5)
IMAGE = scene((50, 60), ATOMS).astype("f4")


class Counting:
    def __init__(self, array, fails_after=np.inf):
        self.array, self.shape, self.dtype = array, array.shape, array.dtype
        self.sizes, self.fails_after = [], fails_after

    def __getitem__(self, where):
        if len(self.sizes) >= self.fails_after:
            raise OSError("the disk is gone")
        self.sizes.append(self.array[where].size)
        return self.array[where]


@pytest.fixture(params=["memmap", "hdf5", "zarr"])
def store(request, tmp_path):
    def make(name, values):
        if request.param == "memmap":
            np.save(tmp_path / f"{name}.npy", values)
            return np.load(tmp_path / f"{name}.npy", mmap_mode="r+")
        return file.create_dataset(name, data=values) if request.param == "hdf5" else zarr.array(values, chunks=16)

    with h5py.File(tmp_path / "all.h5", "w") as file:
        yield make


def test_a_store_gives_the_result_of_its_array(store):
    image = np.stack([IMAGE, 2 * IMAGE[::-1]], 1)
    atoms = np.stack([ATOMS, ATOMS[::-1]], 2)
    mask, variance = np.random.default_rng(0).random((2, *IMAGE.shape))
    options = {"channel_axis": 1, "high_pass": 3, "threads": 1}
    expected = encode(image, atoms, mask=mask > 0.1, variance=1 + variance, **options)
    found = encode(
        store("image", image),
        atoms,
        mask=store("mask", mask > 0.1),
        variance=store("variance", 1 + variance),
        **options,
    )
    assert_array_equal(found.activations, expected.activations)
    for picture in ("reconstruction", "residual"):
        found.draw_into(out := store(picture, np.zeros_like(image)), picture)
        assert_array_equal(out[...], getattr(expected, picture))


def test_every_job_takes_one(store):
    y, x = np.indices((60, 60)) % 20 - 9.5
    spots = (100 * np.exp(-(x * x + y * y) / 4) + np.random.default_rng(0).normal(0, 3, x.shape)).astype("i2")
    stored = store("spots", spots)
    assert_array_equal(detect(stored).catalogue, detect(spots).catalogue)
    assert_array_equal(restore(stored).reconstruction, restore(spots).reconstruction)
    assert_array_equal(learn(stored, 1, 7, threads=1).dictionary, learn(spots, 1, 7, threads=1).dictionary)


def test_a_large_one_is_never_read_whole_and_its_failure_is_passed_on():
    image = np.zeros((3000, 3000), "f4")
    image[1500:1550, 2000:2060] = IMAGE
    found = encode(counting := Counting(image), ATOMS, threads=1)
    assert found.cost == pytest.approx(encode(image, ATOMS).cost, 1e-4)
    found.draw_into(out := np.ones_like(image), "residual")
    assert_allclose(out + found.reconstruction, image, atol=1e-5)
    assert max(counting.sizes) < image.size / 2
    with pytest.raises(OSError, match="disk is gone"):
        encode(Counting(image, 4), ATOMS, threads=2)


def test_changes_to_a_private_map_survive(tmp_path):
    np.save(tmp_path / "image.npy", 0 * IMAGE)
    private = np.load(tmp_path / "image.npy", mmap_mode="c")
    private[...] = IMAGE
    encode(private, ATOMS)
    assert_array_equal(private, IMAGE)


def test_a_budget_is_text_or_bytes_and_one_too_small_is_refused():
    assert encode(IMAGE, ATOMS, memory="20G").cost == encode(IMAGE, ATOMS, memory=2e10).cost
    with pytest.raises(ValueError, match=r"needs at least \d+ MB"):
        encode(IMAGE, ATOMS, memory="10M")
    with pytest.raises(ValueError, match="such as 200M"):
        encode(IMAGE, ATOMS, memory="much")
