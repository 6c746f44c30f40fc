"""The report's mixed model, for a table of one's own."""

import re
from typing import TYPE_CHECKING

from libfiles.errors import InputError, suggest

if TYPE_CHECKING:
    from pandas import DataFrame


def mixed_model(
    formula: str, data: "DataFrame", group: str = "participant", random: str = "1"
) -> "DataFrame":
    """A row for each fixed effect, with Satterthwaite's degrees of freedom and a 95% interval.

    `random` is the right side of a formula: what varies with `group`. Rows that lack a value are
    left out.
    """
    import numpy as np
    import pandas as pd
    from statsmodels.formula.api import mixedlm

    from railsim.analysis.statistics.contrasts import estimate_of
    from railsim.analysis.statistics.fit import NoFitError
    from railsim.analysis.statistics.linear import LinearFit

    if group not in data:
        raise InputError("group", f"there is no column {group!r}. {suggest(group, map(str, data))}")
    named = [
        column
        for column in data
        if re.search(rf"\b{re.escape(str(column))}\b", f"{formula} {random} {group}")
    ]
    try:
        rows = data[named].dropna().reset_index(drop=True)
        plain = pd.DataFrame({column: rows[column].tolist() for column in rows})
        model = mixedlm(formula, plain, re_formula=random, groups=plain[group])
    except Exception as error:  # Each parser of formulas has errors of its own.
        raise InputError(formula, str(error).splitlines()[0]) from None
    try:
        fit = LinearFit(model.endog, model.exog, np.asarray(model.groups), model.exog_re)
    except NoFitError as error:
        raise InputError(formula, str(error)) from None
    found = [fit.combine(weights) for weights in np.eye(len(model.exog_names))]
    table = [(*each, *estimate_of(model.n_groups, *each)[2:]) for each in found]
    columns = ["estimate", "error", "df", "low", "high", "p"]
    return pd.DataFrame(table, model.exog_names, columns)
