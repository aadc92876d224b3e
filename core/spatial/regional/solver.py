"""Kriging of one variable whose values carry errors of their own."""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, cholesky, solve_triangular
from scipy.spatial.distance import cdist

from ...arrays import Array
from .covariance import Covariance, drift_precision


class FieldKriging:
    """Predicts the field itself, not a gauge's noisy estimate of it.

    ``design`` has a column of ones, then any drifts, scaled so that a coefficient of 1 is usual.
    """

    def __init__(
        self, xy: Array, values: Array, design: Array, covariance: Covariance, errors: Array
    ) -> None:
        self._covariance, self._values, self._errors = covariance, values, errors
        total = covariance(cdist(xy, xy)) + errors + covariance.nugget * np.eye(len(xy))
        self._whiten = solve_triangular(cholesky(total, lower=True), np.eye(len(xy)), lower=True)
        self._design = self._whiten @ design
        precision = self._design.T @ self._design + drift_precision(design.shape[1])
        self._spread = np.linalg.inv(precision)
        self._coefficients = self._spread @ self._design.T @ self._whiten @ values
        residuals = self._whiten @ (values - design @ self._coefficients)
        both = np.column_stack([residuals, self._design])
        # Single precision halves the time of a map, and the errors keep the system well scaled.
        self._weights = (self._whiten.T @ both).astype(np.float32)
        self._triangle = np.asfortranarray(self._whiten, dtype=np.float32)

    def predict(self, steps: Array, design: Array) -> tuple[Array, Array]:
        """Estimates and error variances of points, from ``Covariance.steps`` to the gauges."""
        covariances = self._covariance.at_steps(steps)
        products = covariances @ self._weights
        whitened = blas.strmm(1.0, self._triangle, covariances.T, lower=1, overwrite_b=1).T
        unexplained = design - products[:, 1:]
        variance = self._covariance.variance - np.einsum("ij,ij->i", whitened, whitened)
        variance = variance + ((unexplained @ self._spread) * unexplained).sum(axis=1)
        return design @ self._coefficients + products[:, 0], np.maximum(variance, 0)

    def left_out(self) -> tuple[Array, Array, Array, Array]:
        """At each gauge, the estimate from the others and three measures of its error.

        They are its variance, the part of that due to the others' errors, and its covariance
        with the gauge's own error.

        Dubrule's (1983) weights would also predict the gauge's own error from the storms it
        shares with the others. That part is taken out, as a map has no such help.
        """
        through = self._whiten.T @ self._design
        inverse = self._whiten.T @ self._whiten - through @ self._spread @ through.T
        shared = self._errors @ inverse
        factors = (1 - np.diag(shared)) / np.diag(inverse)
        weights = np.eye(len(inverse)) - shared - factors[:, None] * inverse
        explained = np.einsum("ij,ij->i", shared, self._errors)
        variance = np.diag(self._errors) - explained + factors**2 * np.diag(inverse)
        with_errors = weights @ self._errors
        from_errors = np.einsum("ij,ij->i", with_errors, weights)
        return weights @ self._values, np.maximum(variance, 0), from_errors, np.diag(with_errors)
