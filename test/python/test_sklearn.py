import numpy as np
import pytest
from itk_dicodile import encode
from itk_dicodile.sklearn import ConvolutionalDictionaryLearning
from numpy.testing import assert_allclose
from scenes import random_atoms
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def batch(count, shape):
    """Each sample has one of two patterns, anywhere."""
    random, patterns = np.random.default_rng(0), random_atoms(2, *[5] * len(shape))
    samples, labels = random.normal(0, 0.1, (count, *shape)), np.arange(count) % 2
    for sample, label in zip(samples, labels):
        sample[tuple(slice(at, at + 5) for at in random.integers(0, np.subtract(shape, 4)))] += 5 * patterns[label]
    return samples, labels


@parametrize_with_checks([ConvolutionalDictionaryLearning(3, iterations=3), ConvolutionalDictionaryLearning(2, 2)])
def test_it_is_an_estimator(estimator, check):
    check(estimator)


@pytest.mark.parametrize("shape", [(60,), (16, 18)])
def test_a_search_over_a_pipeline_tells_patterns_apart(shape):
    pipeline = make_pipeline(ConvolutionalDictionaryLearning(4, iterations=10), StandardScaler(), LogisticRegression())
    search = GridSearchCV(pipeline, {"convolutionaldictionarylearning__atom_size": [1, 7]}, cv=2, error_score="raise")
    samples, labels = batch(60, shape)
    assert search.fit(samples[:40], labels[:40]).score(samples[40:], labels[40:]) >= 0.9


def test_the_features_pool_the_codes_of_samples_of_any_size():
    samples = [np.dstack([one, -one])[: 14 + at] for at, one in enumerate(batch(4, (18, 18))[0])]
    model = ConvolutionalDictionaryLearning(3, 5, channel_axis=-1).fit(samples)
    codes = [abs(encode(one, model.components_, lambda_=model.lambda_, channel_axis=-1).codes) for one in samples]
    assert_allclose(model.transform(samples), [one.mean((0, 1)) for one in codes])
    assert_allclose(model.set_params(pooling="max").transform(samples[:1]), [codes[0].max((0, 1))])
    assert len(model.get_feature_names_out()) == 3
