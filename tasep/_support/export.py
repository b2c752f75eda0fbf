"""Results in other forms: a pandas table, strict JSON, and a value with its error."""

import json
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tasep.model import Lattice, Ring

if TYPE_CHECKING:
    import pandas

DataFrame: TypeAlias = "pandas.DataFrame"


def data_frame(columns: Mapping[str, Any], index: str | None = None) -> DataFrame:
    """A table of these columns, one of which may be its `index`."""
    import pandas  # it takes longer to load than a short simulation takes to run

    table = pandas.DataFrame(columns)
    if index:
        return table.set_index(index)
    return table


def with_error(value: float | None, error: float | None) -> str:
    """A value and its error, both to the error's second digit, as in "0.1709 ± 0.0014"."""
    if value is None:
        value = math.nan
    if error is None:
        error = math.nan
    if not 0 < error < math.inf:
        return f"{value:g} ± {error:g}"

    first_digit = math.floor(math.log10(error))  # as a power of ten
    places = max(0, 1 - first_digit)
    return f"{value:.{places}f} ± {error:.{places}f}"


def to_json(values: Any) -> str:
    """JSON text. An exact number or a formula becomes a string, and NaN or infinity null."""
    return json.dumps(_plain(values), indent=1, allow_nan=False)


def _plain(value: Any) -> Any:
    """`value`, made of only the types that JSON has."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, numbers.Rational):
        return _fraction_text(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Lattice):
        return _plain(_arguments(value))
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    return str(value)


def _fraction_text(value: numbers.Rational) -> str:
    """The fraction as "1/3". FLINT writes it, since Python refuses more than 4,300 digits."""
    from flint import fmpq

    return str(fmpq(int(value.numerator), int(value.denominator)))


def _arguments(model: Lattice) -> dict[str, Any]:
    """The kind of lattice, and the arguments that make it again."""
    rates = model.bond_rates
    if isinstance(model, Ring):
        return {"kind": "Ring", "L": model.L, "N": model.N, "rates": rates}

    rates.pop(0, None)  # bond 0 is the entry, whose rate is given as alpha
    entry = {"alpha": model.rate(0), "footprint": model.footprint}
    return {"kind": "Open", "L": model.L, "rates": rates, **entry}
