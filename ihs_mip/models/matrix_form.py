"""A linear Pyomo model as arrays, for HiGHS."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_mip.highs import Entries, Program

TYPICAL = 0.25  # the quantile of some coefficients' sizes that is taken as their ordinary size
WIDEST_ROW = 1e12  # the factor by which the coefficients of one row may differ


class MatrixForm(NamedTuple):
    """Minimise ``cost @ x + constant``. A variable of the model is its ``x`` times its `unit`."""

    variables: list[Any]
    cost: Floats
    constant: float
    lower: Floats
    upper: Floats
    integer: Mask
    entries: Entries
    row_lower: Floats
    row_upper: Floats
    unit: Floats

    def program(self, relaxed: bool = False) -> Program:
        program = Program(self.cost, self.upper, None if relaxed else self.integer, self.lower)
        program.add_rows(self.entries, self.row_lower, self.row_upper)
        return program

    def balanced(self) -> "MatrixForm":
        """The same model with coefficients near 1, whatever the units of its costs and times.

        Only continuous variables can change their unit. Each takes that of the terms beside it,
        in the row where those are smallest, so that a big M does not decide.
        """
        (row, column, value), rows = self.entries, len(self.row_lower)
        whole = self.integer[column]
        beside = _sizes(row[whole], value[whole], rows, TYPICAL)
        shared = ~whole & np.isin(row, row[whole])
        unit = 1 / _sizes(column[shared], (value / beside[row])[shared], len(self.cost), 1)
        value = value * unit[column]
        least, largest = (_sizes(row, value, rows, quantile) for quantile in (0, 1))
        size = np.maximum(least, largest / WIDEST_ROW)  # HiGHS drops tiny coefficients
        return self._replace(
            cost=self.cost * unit,
            lower=self.lower / unit,
            upper=self.upper / unit,
            entries=Entries(row, column, value / size[row]),
            row_lower=self.row_lower / size,
            row_upper=self.row_upper / size,
            unit=unit,
        )

    def load(self, values: Floats) -> None:
        """Put a solution into the model's variables."""
        values = np.where(self.integer, values.round(), values * self.unit)
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def matrix_form(model: pyo.ConcreteModel) -> MatrixForm:
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    variables, rhs, matrix = form.columns, np.array(form.rhs, float), form.A.tocoo()
    sense = np.array([row.bound_type for row in form.rows])  # -1: >=, 0: =, 1: <=
    return MatrixForm(
        variables,
        cost=form.c.toarray()[0].astype(float),
        constant=float(form.c_offset[0]),
        lower=np.array([-np.inf if v.lb is None else v.lb for v in variables], float),
        upper=np.array([np.inf if v.ub is None else v.ub for v in variables], float),
        integer=np.array([v.is_integer() for v in variables], bool),
        entries=Entries(matrix.row, matrix.col, matrix.data.astype(float)),
        row_lower=np.where(sense <= 0, rhs, -np.inf),
        row_upper=np.where(sense >= 0, rhs, np.inf),
        unit=np.ones(len(variables)),
    )


def _sizes(group: Ints, values: Floats, count: int, quantile: float) -> Floats:
    """For each group, a quantile of the sizes of its values; 1 if it has none."""
    sizes = pd.Series(np.abs(values))[values != 0].groupby(group[values != 0])
    return sizes.quantile(quantile, "lower").reindex(range(count), fill_value=1.0).to_numpy(float)
