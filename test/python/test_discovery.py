import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
from itk_dicodile import encode, learn
from itk_dicodile.sklearn import ConvolutionalDictionaryLearning
from numpy.testing import assert_array_equal

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from patterns import scatter, two_patterns

TRUTH = two_patterns((8, 8))
IMAGE = scatter((160, 160), TRUTH, (40, 25))[..., 0]


def colours_of(result) -> np.ndarray:
    return np.asarray(result.plot_gallery().axes[0].images[0].get_array())


def test_the_gallery_shows_the_strongest_occurrence_and_survives_a_pickle() -> None:
    result = learn(IMAGE, initial_dictionary=TRUTH[..., 0], iterations=1, lambda_=0.8)
    assert (result.occurrences, result.certified) == ([40, 25], "")
    y, x = max(result.activations, key=lambda row: row["value"])["centre"]
    cutout = IMAGE[y - 4 : y + 4, x - 4 : x + 4]
    tile = 255 * (cutout - cutout.min()) / np.ptp(cutout)
    windows = np.lib.stride_tricks.sliding_window_view(colours_of(result)[::8, ::8, 0], (8, 8))
    assert abs(windows - tile).max((2, 3)).min() < 0.6
    assert_array_equal(colours_of(pickle.loads(pickle.dumps(result))), colours_of(result))


def test_coding_has_no_gallery() -> None:
    with pytest.raises(ValueError, match="only the result of learn"):
        encode(IMAGE, TRUTH[..., 0]).plot_gallery()


def test_the_warning_on_noise_names_the_keyword() -> None:
    with pytest.warns(RuntimeWarning, match="on noise.*discover=True"):
        learn(np.random.default_rng(0).normal(size=(96, 96)), 4, 8, iterations=5)


@pytest.mark.parametrize("atoms", [None, 7])
def test_the_arrays_have_as_many_atoms_as_were_found(atoms: int | None) -> None:
    result = learn(IMAGE, atoms, 8, discover=True)
    assert (result.dictionary.shape, result.codes.shape) == ((2, 8, 8), (160, 160, 2))
    assert result.occurrences == np.count_nonzero(result.codes, (0, 1)).tolist()


def test_discovery_counts_the_planted_occurrences() -> None:
    result = learn(IMAGE, atom_size=8, discover=True)
    assert result.occurrences == [40, 25]
    assert result.certified


def test_the_transformer_has_a_feature_for_each_pattern() -> None:
    samples = [scatter((96, 96), TRUTH, counts)[..., 0] for counts in ((30, 0), (0, 20))]
    model = ConvolutionalDictionaryLearning(None, 8, discover=True).fit(samples)
    assert model.transform(samples).shape == (2, 2)
    assert len(model.get_feature_names_out()) == 2
