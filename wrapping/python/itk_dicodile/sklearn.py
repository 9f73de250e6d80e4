"""A transformer for scikit-learn."""

import warnings
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ._arrays import Array
from ._solve import encode, learn

__all__ = ["ConvolutionalDictionaryLearning"]


class ConvolutionalDictionaryLearning(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Learns atoms from a batch of signals, images or volumes, and describes each sample by its use of each atom.

    A batch is an array with the samples along its first axis, or a list of samples that differ in size. NaN is
    missing. `itk_dicodile.learn` describes the options that are not listed here.

    Args:
        atoms: With `discover` the most to find, or None for no bound. There is one feature for each atom found.
        atom_size: By default 16, or 8 in a volume, but at most the smallest sample's size.
        pooling: An atom's feature is the mean magnitude of its code over the sample's pixels, or the largest.
        channel_axis: Of one sample.
        random_state: Gives the seed.

    Attributes:
        components_: The dictionary.
        lambda_: The λ of learning, at which every sample is coded.
    """

    def __init__(
        self,
        atoms: int | None = 25,
        atom_size: int | Sequence[int] | None = None,
        *,
        pooling: Literal["mean", "max"] = "mean",
        regularization: float = 0.1,
        high_pass: float | Literal["auto"] | None = None,
        positive: bool = False,
        iterations: int = 40,
        channel_axis: int | None = None,
        threads: int = 0,
        random_state: Any = 0,
        discover: bool = False,
    ) -> None:
        self.atoms = atoms
        self.atom_size = atom_size
        self.pooling = pooling
        self.regularization = regularization
        self.high_pass = high_pass
        self.positive = positive
        self.iterations = iterations
        self.channel_axis = channel_axis
        self.threads = threads
        self.random_state = random_state
        self.discover = discover

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags

    def _samples(self, batch: Any, reset: bool) -> list[Array]:
        if self.pooling not in ("mean", "max"):
            raise ValueError(f"pooling must be 'mean' or 'max', not {self.pooling!r}")
        is_ragged = isinstance(batch, list | tuple) and len({np.shape(sample) for sample in batch}) > 1
        if is_ragged and reset and hasattr(self, "n_features_in_"):
            delattr(self, "n_features_in_")
        if is_ragged or not (reset or hasattr(self, "n_features_in_")):
            return [np.asarray(sample) for sample in batch]
        checks = {"allow_nd": True, "ensure_all_finite": "allow-nan", "dtype": [np.float64, np.float32]}
        return list(np.asarray(validate_data(self, batch, reset=reset, **checks)))

    def _sides(self, sample: Array) -> Array:
        return np.delete(sample.shape, [] if self.channel_axis is None else self.channel_axis)

    def fit(self, X: Any, y: Any = None) -> "ConvolutionalDictionaryLearning":
        samples = self._samples(X, reset=True)
        least = np.min([self._sides(sample) for sample in samples], 0)
        size = np.minimum(least, 8 if len(least) == 3 else 16).tolist() if self.atom_size is None else self.atom_size
        if len(least) == 1 and np.any(least < size):
            raise ValueError(f"atom_size is {size}, but a signal has only n_features = {least[0]}")
        result = learn(
            samples,
            self.atoms,
            size,
            seed=int(check_random_state(self.random_state).randint(2**31 - 1)),
            regularization=self.regularization,
            high_pass=self.high_pass,
            positive=self.positive,
            iterations=self.iterations,
            channel_axis=self.channel_axis,
            threads=self.threads,
            progress=False,
            discover=self.discover,
        )
        self.components_, self.lambda_, self.n_iter_ = result.dictionary, result.lambda_, result.iterations
        self._n_features_out = len(self.components_)
        return self

    def transform(self, X: Any) -> Array:
        """One row for each sample, and one column for each atom."""
        check_is_fitted(self)
        samples = self._samples(X, reset=False)
        features = np.zeros((len(samples), len(self.components_)))
        if self.lambda_ <= 0 or not np.any(self.components_):
            return features
        for row, sample in zip(features, samples):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "the code is empty")
                found = encode(
                    sample,
                    self.components_,
                    lambda_=self.lambda_,
                    positive=self.positive,
                    channel_axis=self.channel_axis,
                    threads=self.threads,
                    progress=False,
                ).activations
            if self.pooling == "max":
                np.maximum.at(row, found["atom"], abs(found["value"]))
            else:
                np.add.at(row, found["atom"], abs(found["value"]) / np.prod(self._sides(sample)))
        return features
