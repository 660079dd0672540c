"""The saved Surrogate. These tests need only NumPy, so that they run on every system."""

import json
from pathlib import Path

import numpy as np
import pytest

import palc

FIXTURES = Path(__file__).parent / "fixtures"
SAVED = FIXTURES / "surrogate-1.json"


def test_format_1_gives_the_numbers_that_it_always_has():
    surrogate, want = palc.Surrogate.load(SAVED), json.loads((FIXTURES / "surrogate-1-answers.json").read_bytes())
    x = want["x"]  # A variance is a difference, so the smallest deviations feel the processor's rounding.
    assert (surrogate.names, surrogate.outputs) == (("Δp", "plies", "alloy"), ("stress", "mass"))
    np.testing.assert_allclose(surrogate.predict(x), want["mean"], rtol=1e-8)
    np.testing.assert_allclose(surrogate.predict(x, return_std=True)[1], want["sd"], rtol=1e-4, atol=1e-8)
    np.testing.assert_allclose(surrogate.interval(x), want["interval"], rtol=1e-5)
    np.testing.assert_allclose(surrogate.gradient(x), want["gradient"], rtol=1e-6, atol=1e-8)
    np.testing.assert_array_equal(surrogate.region(x), want["region"])


@pytest.mark.parametrize(("version", "fields"), [(2, ["sag"]), (3, ["sag", "heat"])])
def test_a_format_with_fields_gives_the_numbers_that_it_always_has(version, fields):
    surrogate = palc.Surrogate.load(FIXTURES / f"surrogate-{version}.json")
    want = json.loads((FIXTURES / f"surrogate-{version}-answers.json").read_bytes())
    for output in [None, *fields]:
        key = output or "numbers"
        mean, sd = surrogate.predict(want["x"], return_std=True, output=output)
        np.testing.assert_allclose(mean, want[key][0], rtol=1e-7, atol=1e-9)
        np.testing.assert_allclose(sd, want[key][1], rtol=1e-3, atol=1e-6)


def test_saving_again_changes_nothing(tmp_path):
    palc.Surrogate.load(SAVED).save(tmp_path / "déjà vu")
    saved, earlier = json.loads((tmp_path / "déjà vu").read_bytes()), json.loads(SAVED.read_bytes())
    assert {key: saved[key] for key in earlier} == earlier


def test_a_reformatted_file_loads(tmp_path):
    (tmp_path / "s").write_text(json.dumps(json.loads(SAVED.read_bytes()), indent=8, sort_keys=True), "utf-16")
    assert (palc.Surrogate.load(tmp_path / "s")([2, 3, 1]) == palc.Surrogate.load(SAVED)([2, 3, 1])).all()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:900], r"cut short, after 900 bytes, on line \d+"),
        (lambda text: text.replace(b'"version": 1', b'"version": 4'), "version 4, newer"),
        (lambda text: text.replace(b'"spread": ', b'"spread": 1', 1), "checksum"),
        (lambda text: text.replace(b'"spread": ', b'"spread": "n/a", "reach": ', 1), r'line \d+, at the key "spread"'),
        (lambda text: text.replace(b'"columns": [', b'"columns": [9999,'), "key.*columns"),
        (lambda text: (FIXTURES / "format-1.palc").read_bytes(), "not a surrogate"),
    ],
)
def test_a_damaged_file_names_its_fault(damage, message, tmp_path):
    (tmp_path / "s").write_bytes(damage(SAVED.read_bytes()))
    with pytest.raises(palc.FileError, match=message):
        palc.Surrogate.load(tmp_path / "s")
