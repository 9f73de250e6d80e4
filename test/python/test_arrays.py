import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from itk_dicodile import encode, learn
from numpy.testing import assert_allclose, assert_array_equal
from scenes import add_up, cost_of, random_atoms, scene
from scipy import ndimage

ROOT = Path(__file__).parents[2]
ATOMS = random_atoms(2, 4, 5, 3)
IMAGE = scene((30, 40), ATOMS)
GREY_ATOMS = random_atoms(2, 4, 5)
GREY = scene((30, 40), GREY_ATOMS)


@pytest.mark.parametrize(("shape", "sides"), [((50,), (6,)), ((20, 24), (4, 5)), ((9, 10, 11), (3, 4, 5))])
def test_one_planted_atom_is_found_shrunk_by_lambda(shape: tuple, sides: tuple) -> None:
    atoms, centre = random_atoms(3, *sides), (4, 5, 6)[: len(shape)]
    result = encode(add_up(shape, atoms, [(1, -10, centre)]), atoms, tolerance=1e-4)
    (row,) = result.activations
    assert (row["atom"], tuple(row["centre"]), row["value"]) == (1, centre, pytest.approx(-9, 1e-4))
    assert (result.lambda_, result.cost, result.converged) == (pytest.approx(1), pytest.approx(9.5), True)
    assert result.codes.shape == (*shape, 3)
    assert result.codes[(*centre, 1)] == row["value"] == result.codes.sum()
    assert_allclose(result.reconstruction, add_up(shape, atoms, [(1, -9, centre)]), atol=1e-3)


@pytest.mark.parametrize("kind", ["?", "u1", ">i2", "u8", "f2", ">f4", ">f8", "longdouble"])
def test_any_real_type_and_strides(kind: str) -> None:
    image = np.asfortranarray((abs(GREY) * 50).astype(int).astype(kind))[::-1, ::2]
    result = encode(image, GREY_ATOMS.astype(">f8"))
    assert result.cost == pytest.approx(
        cost_of(image.astype(float), GREY_ATOMS, result.activations, result.lambda_), 1e-5
    )
    assert result.reconstruction.dtype == ("f8" if kind in (">f8", "longdouble") else "f4")


def test_doubles_beyond_the_range_of_floats() -> None:
    assert encode(GREY.astype(float) * 1e-60, GREY_ATOMS).cost * 1e120 == pytest.approx(
        encode(GREY, GREY_ATOMS).cost, 1e-4
    )


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_channels_stay_on_their_axis(axis: int) -> None:
    image = np.moveaxis(IMAGE, -1, axis)
    result = learn(image, atoms=2, atom_size=(4, 5), channel_axis=axis, iterations=3)
    atoms = np.moveaxis(result.dictionary, axis % 3 + 1, -1)
    assert atoms.shape == ATOMS.shape
    assert (
        result.cost
        == result.costs[-1]
        == pytest.approx(cost_of(IMAGE, atoms, result.activations, result.lambda_), 1e-5)
    )
    assert_allclose(
        np.moveaxis(result.reconstruction, axis, -1), add_up((30, 40), atoms, result.activations), atol=1e-5
    )
    assert encode(image, result.dictionary, channel_axis=axis, lambda_=result.lambda_).cost == pytest.approx(
        result.cost, 1e-3
    )


def test_masks_and_masked_arrays_are_nan() -> None:
    known = np.random.default_rng(3).random((30, 40)) > 0.2
    hidden = np.broadcast_to(~known[..., None], IMAGE.shape)
    spoilt = np.where(hidden, np.inf, IMAGE)
    for result in (
        encode(spoilt, ATOMS, channel_axis=-1, mask=known),
        encode(np.ma.array(spoilt, mask=hidden), ATOMS, channel_axis=-1),
    ):
        assert result.cost == pytest.approx(
            cost_of(np.where(hidden, np.nan, IMAGE), ATOMS, result.activations, result.lambda_), 1e-5
        )
    assert np.isinf(spoilt[hidden]).all()


def test_the_dictionary_remembers_its_high_pass() -> None:
    image = GREY + 100
    learned = learn(image, 2, 4, high_pass=2, iterations=2)
    background = learned.reconstruction - add_up((30, 40), learned.dictionary, learned.activations)
    assert_allclose(background, ndimage.gaussian_filter(image, 2), atol=1e-3)
    assert encode(image, pickle.loads(pickle.dumps(learned.dictionary))[:1]).high_pass == 2
    assert encode(image, learned.dictionary, high_pass=0).cost > 100 * learned.cost
    assert isinstance(learned.dictionary.sum(), np.float32)


def test_several_images_share_a_dictionary() -> None:
    images = [GREY, GREY[5:, :22] * 2]
    result = learn(images, initial_dictionary=GREY_ATOMS, atoms=3, zero_mean_atoms=True, iterations=2)
    costs = [
        cost_of(image, result.dictionary, one.activations, result.lambda_) for image, one in zip(images, result.images)
    ]
    assert result.cost == pytest.approx(sum(costs), 1e-5)
    assert_allclose(result.dictionary.sum((1, 2)), np.zeros(3), atol=1e-5)


def test_the_residual_is_refused_once_the_image_has_changed() -> None:
    image = GREY.astype("f4")
    first, second = encode(image, GREY_ATOMS), encode(image, GREY_ATOMS)
    assert_allclose(first.residual, image - first.reconstruction, atol=1e-6)
    image[0, 0] += 1
    with pytest.raises(RuntimeError, match="changed"):
        _ = second.residual


def test_a_warm_start_is_already_optimal() -> None:
    first = encode(GREY, GREY_ATOMS)
    assert encode(GREY, GREY_ATOMS, initial_activations=first.activations).iterations == 1 < first.iterations


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"image": GREY * 1j}, TypeError, "real numbers"),
        ({"image": GREY[:0]}, ValueError, "empty"),
        ({"image": GREY[:3]}, ValueError, "larger"),
        ({"image": np.zeros((4, 4, 4, 4))}, ValueError, "1 to 3 axes"),
        ({"image": GREY + np.inf}, ValueError, "infinite"),
        ({"dictionary": ATOMS}, ValueError, "one axis more"),
        ({"channel_axis": 2}, ValueError, "channel_axis"),
        ({"mask": GREY.T}, ValueError, "shape"),
        ({"lambda_": 1, "regularization": 0.1}, ValueError, "only one"),
        ({"tolerance": np.nan}, ValueError, "tolerance"),
        ({"threads": "many"}, TypeError, "threads cannot be 'many'"),
        ({"high_pass": -1}, ValueError, "high-pass"),
    ],
)
def test_bad_input_names_its_cause(change: dict, error: type, cause: str) -> None:
    with pytest.raises(error, match=cause):
        encode(**{"image": GREY, "dictionary": GREY_ATOMS} | change)


def test_an_empty_code_warns() -> None:
    with pytest.warns(RuntimeWarning, match="lambda max"):
        assert_array_equal(encode(GREY, GREY_ATOMS, regularization=1).codes, 0)


def test_progress_goes_to_a_function_or_a_bar(capsys: pytest.CaptureFixture) -> None:
    states = []
    result = learn(GREY, 2, 4, iterations=3, progress=states.append)
    assert [state.cost for state in states] == result.costs
    assert capsys.readouterr().err == ""
    learn(GREY, 2, 4, iterations=3, progress=True)
    assert "] iteration 1: cost" in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError):
        learn(GREY, 2, 4, progress=lambda state: 1 / 0)


def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_run(tmp_path: Path) -> None:
    # A shell's background job starts with the signal ignored, and Python then installs no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    noise, atoms = np.random.default_rng(4).random((600, 600)), 1 + random_atoms(50, 24, 24)
    # Only a thread that gets the interpreter's lock can send the signal, and this one solve would take minutes.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        encode(noise, atoms, regularization=1e-5, tolerance=1e-4, time_limit=60, checkpoint=tmp_path / "state")
    assert (tmp_path / "state").exists()


def test_ranks_of_an_mpi4py_communicator() -> None:
    command = [ROOT / "tools" / "mpirun", "-n", "3", sys.executable, "-B", Path(__file__).with_name("on_ranks.py")]
    run = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stdout.count("agreed")) == (0, 3), run.stderr


@pytest.mark.parametrize(("shape", "channels"), [((60,), 2), ((20, 20), 1), ((20, 20), 3), ((9, 9, 9), 2)])
def test_plots_show_each_atom_and_cost(shape: tuple, channels: int) -> None:
    image = np.random.default_rng(5).normal(size=(*shape, channels))
    result = learn(image, 5, 4, channel_axis=-1, iterations=3, regularization=0.5)
    assert [bool(axes.images or axes.lines) for axes in result.plot_atoms().axes] == [True] * 5
    assert list(result.plot_costs().axes[0].lines[0].get_ydata()) == result.costs
