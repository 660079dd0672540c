"""Tables as people save them."""

import numpy as np
import pandas as pd
import pytest
from support import state

import palc
import palc.sklearn

PLAIN = "load,alloy,stress\n1.5,Steel,20.25\n2,=brass,\n"


def blank(**options):
    return palc.Study(
        {"load": (0, 2000), "alloy": palc.Choice(["Steel", "=brass"])}, **{"outputs": ["stress"], **options}
    )


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ",").encode(),
        PLAIN.replace(",", " | ").encode(),
        f"Prüfstand 3, March\n\n{PLAIN}\n,,\n".encode("latin-1"),
        b'note, STRESS ,Alloy,Load\n"a, b", 2.025D1, steel ,1.5\n,#N/A,\'=brass,2\n',
    ],
)
def test_every_form_gives_the_same_runs(data, tmp_path):
    (tmp_path / "t").write_bytes(data)
    study = blank()
    study.observe(tmp_path / "t")
    assert (study.x.tolist(), study.y.tolist(), study.failed.tolist()) == ([[1.5, 0]], [20.25], [[2, 1]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load;alloy;stress\n1,250;Steel;3\n", r'row 1 \(line 2\), column "load": "1,250" is ambiguous'),
        ("load,alloy,stress\n1,Steel,2\n1,5,Steel,3\n", r"row 2 \(line 3\)"),
        ("load,alloy,stress\n1,iron,3\n", '"iron" is an unknown label'),
        ("load,alloy,stress\n1,Steel,3 MPa\n", 'column "stress": "3 MPa" is not a number'),
        ("load,alloy,Stress,STRESS\n1,Steel,3,4\n", "columns 3 and 4"),
        ("load,alloy,strain\n1,Steel,3\n", "needs results"),
        ("load,stress\n1,3\n", "no column for the inputs.*alloy"),
        ("", "empty"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_place(text, message, tmp_path):
    (tmp_path / "t").write_text(text)
    before = state(study := blank())
    with pytest.raises(palc.ArgumentError, match=message):
        study.observe(tmp_path / "t")
    assert state(study) == before


def test_an_output_without_results_is_never_zero():
    study, rows = blank(outputs=["stress", "mass"]), {"load": [1, 2, 3], "alloy": "Steel"}
    with pytest.warns(UserWarning, match="no column for the output .mass"):
        study.observe(pd.DataFrame(rows | {" Stress": [4, 5, 6]}))
    for model in (study, study.surrogate()):
        with pytest.warns(UserWarning, match="no result yet"):
            assert np.isnan(model.predict([[2, 0]])[0]).tolist() == [False, True]


@pytest.mark.parametrize("missing", [pd.NA, np.float32("nan"), None])
def test_every_kind_of_missing_value_is_a_failed_run(missing):
    study = palc.Study([(0, 1)], seed=0)
    study.observe([[0.1], [0.2]], [1, missing], missing="fail")
    study.observe(pd.DataFrame({"x1": [0.3, 0.4], "y": [missing, 2]}))
    results = iter([missing, 3])
    study.run(lambda x: next(results), 6, progress=False)
    assert (study.y.tolist(), len(study.failed)) == ([1, 2, 3], 3)


def test_the_regressor_takes_several_outputs():
    x = np.random.default_rng(0).random((20, 2))
    y = np.c_[x.sum(1), x[:, 0] - x[:, 1]]
    np.testing.assert_allclose(palc.sklearn.Regressor().fit(x[:15], y[:15]).predict(x[15:]), y[15:], atol=0.01)
