import json
from fractions import Fraction

import numpy as np
import sympy
from flint import fmpq

from tasep import Open, Ring
from tasep._support.export import to_json


def test_every_kind_of_value():
    values = [np.float64(0.5), np.nan, np.arange(2), Fraction(1, 3), 2 * sympy.Symbol("r"), True]
    assert json.loads(to_json(values)) == [0.5, None, [0, 1], "1/3", "2*r", True]


def test_a_very_long_fraction():
    top, bottom = json.loads(to_json(sympy.Rational(7**9000, 3**9000))).split("/")
    assert fmpq(top) / fmpq(bottom) == fmpq(7, 3) ** 9000


def test_a_lattice_can_be_made_again():
    for model in Open(5, {2: "1/3"}, 0.25, 2, footprint=2), Ring(5, 2, {5: 0.1}):
        stored = json.loads(to_json(model))
        stored["rates"] = {int(site): rate for site, rate in stored["rates"].items()}
        assert {"Open": Open, "Ring": Ring}[stored.pop("kind")](**stored) == model
