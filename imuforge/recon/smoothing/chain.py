"""Least squares over chains of knots. Each equation ties a few neighbouring knots, and all share a few parameters.

The normal equations of a chain are banded, so time and memory grow linearly with its length.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from imuforge.core.arrays import Floats, Ints
from imuforge.core.errors import InputError


class Term(NamedTuple):
    """`factor` times one variable, at the knot `lag` after the equation's own."""

    variable: int
    lag: int
    factor: float | Floats


def change_of(variable: int) -> tuple[Term, Term]:
    """A variable at the next knot, less the same at this one."""
    return Term(variable, 0, -1), Term(variable, 1, 1)


@dataclass(frozen=True, eq=False)
class Equations:
    """Equation k says: the sum of `terms` is `right[k] @ [1, *parameters]`, give or take `sigma[k]`.

    `right` may leave out the last parameters, and no `right` means zero.
    """

    terms: tuple[Term, ...]
    sigma: Floats
    right: Floats | None = None

    def given(self, parameters: Floats) -> "Equations":
        return self if self.right is None else replace(self, right=with_parameters(self.right, parameters))


def with_parameters(right: Floats, parameters: Floats) -> Floats:
    """A right-hand side with the parameters fixed, which makes a chain many times cheaper to solve."""
    return np.asarray(right @ np.r_[1.0, parameters][: right.shape[1], None])


class _Side(NamedTuple):
    """A right-hand side in standard deviations, a row for each of its `columns` that is not all zero."""

    equations: Equations
    width: int
    columns: Ints
    right: Floats

    @classmethod
    def of(cls, equations: Equations, right: Floats) -> "_Side":
        columns = np.flatnonzero(np.einsum("kc,kc->c", right, right))
        return cls(equations, right.shape[1], columns, np.ascontiguousarray(right.T[columns]) / equations.sigma)


class KnotChain:
    """The equations of one chain, factorised. A `twin` that differs only in its right-hand sides lends its factor."""

    def __init__(
        self, knots: int, variables: int, equations: Sequence[Equations], twin: "KnotChain | None" = None
    ) -> None:
        self._shape, self._equations = (knots, variables), equations
        self._factor: Floats = self._factorised() if twin is None else twin._factor
        self._sides = [_Side.of(e, e.right) for e in equations if e.right is not None]
        self._reduced = self._gather(self._sides)
        used = np.unique(np.concatenate([side.columns for side in self._sides]))
        if len(used):
            self._reduced[:, used] = self._half_solve(self._reduced[:, used])

    def information(self) -> Floats:
        """The quadratic form in `[1, *parameters]` that is left once the knots take their best values."""
        form = -(self._reduced.T @ self._reduced)
        for side in self._sides:
            form[np.ix_(side.columns, side.columns)] += side.right @ side.right.T
        return form

    def log_volume(self) -> float:
        """What the model's freedom costs it. Twice the negative log evidence is this plus the least squares."""
        return 2 * float(np.log(self._factor[0]).sum() + sum(np.log(e.sigma).sum() for e in self._equations))

    def best(self, parameters: Floats | tuple[()] = ()) -> Floats:
        """The best values of the variables, (knots, variables)."""
        values = self._half_solve(self._reduced @ np.r_[1.0, parameters][:, None], transposed=True)
        return values.reshape(self._shape)

    def errors(self, parameter_errors: Floats, rng: np.random.Generator) -> Floats:
        """Draws of the error in `best`, (knots, variables, draws), one for each column of `parameter_errors`."""
        return self.moved(rng.standard_normal((len(self._reduced), parameter_errors.shape[1])), parameter_errors)

    def roots(self, variable: int, knots: Ints) -> Floats:
        """R, such that RᵀR is the covariance of one variable at these knots, given the parameters."""
        picks = np.zeros((len(self._reduced), len(knots)), order="F")
        for column, row in enumerate(knots * self._shape[1] + variable):
            # Each column is zero above its own row, so only the rest is solved.
            picks[row, column] = 1
            picks[row:, column] = lapack.dtbtrs(self._factor[:, row:], picks[row:, column], uplo="L")[0]
        return picks

    def sensitivity(self, roots: Floats) -> Floats:
        """(knots, parameters): how the values that `roots` stand for change with the parameters."""
        return np.asarray(roots.T @ self._reduced[:, 1:])

    def moved(self, whitened: Floats, parameter_changes: Floats) -> Floats:
        """The change in `best` for each column of both: a sum of `roots`, and a change of the parameters."""
        shifts = self._reduced[:, 1:] @ parameter_changes + whitened
        return self._half_solve(shifts, transposed=True).reshape(*self._shape, -1)

    def _factorised(self) -> Floats:
        factor, failed = lapack.dpbtrf(self._normal_matrix(), lower=1, overwrite_ab=1)
        if failed:
            raise InputError("the signals are too wild to integrate; check their units")
        return np.asarray(factor)

    def _place(self, term: Term) -> int:
        return term.lag * self._shape[1] + term.variable

    def _rows(self, term: Term, count: int) -> slice:
        return slice(self._place(term), self._place(term) + count * self._shape[1], self._shape[1])

    def _normal_matrix(self) -> Floats:
        reach = max(int(np.ptp([self._place(term) for term in e.terms])) for e in self._equations)
        band = np.zeros((reach + 1, self._shape[0] * self._shape[1]), order="F")
        for equations in self._equations:
            weight = equations.sigma**-2.0
            terms = sorted(equations.terms, key=self._place)
            for index, first in enumerate(terms):
                for second in terms[index:]:
                    diagonal = self._place(second) - self._place(first)
                    band[diagonal, self._rows(first, len(weight))] += weight * (first.factor * second.factor)
        return band

    def _gather(self, sides: Sequence[_Side]) -> Floats:
        total = np.zeros((max(side.width for side in sides), self._shape[0] * self._shape[1]))
        for side in sides:
            for term in side.equations.terms:
                rows = self._rows(term, side.right.shape[1])
                total[side.columns, rows] += term.factor / side.equations.sigma * side.right
        return total.T

    def _half_solve(self, right: Floats, *, transposed: bool = False) -> Floats:
        return np.asarray(lapack.dtbtrs(self._factor, right, uplo="L", trans="T" if transposed else "N")[0])


@dataclass(frozen=True, eq=False)
class Parameters:
    """The shared parameters' best values, the least squares at them, and their precision."""

    values: Floats
    cost: float
    precision: Floats

    def errors(self, draws: int, rng: np.random.Generator) -> Floats:
        root = np.linalg.cholesky(self.precision)
        return np.asarray(np.linalg.solve(root.T, rng.standard_normal((len(root), draws))))


def best_parameters(information: Floats, prior_sigma: Floats) -> Parameters:
    """Minimise a sum of quadratic forms in `[1, *parameters]`, under a prior centred on zero."""
    precision = information[1:, 1:] + np.diag(prior_sigma**-2.0)
    values = -np.linalg.solve(precision, information[1:, 0])
    return Parameters(values, float(information[0, 0] + information[0, 1:] @ values), precision)
