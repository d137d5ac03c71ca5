import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk.demo.dams import fictional_dams
from engine.model.checks import build
from loaders.models import file_names, model_text, parse_model, read_model
from tests.loaders.models.mutations import EVERYTHING
from tests.models import CASE_FILES


def read_back(dam):
    return parse_model(model_text(dam).encode(), "m", None).dam


def test_models_read_back_equal_and_in_the_same_order():
    for dam in [*(read_model(path).dam for path in [*CASE_FILES, EVERYTHING]), *fictional_dams(10)]:
        assert read_back(dam).fingerprint() == dam.fingerprint()


def test_an_ordinary_yaml_reader_sees_the_same_document():
    dam = read_model(EVERYTHING).dam
    assert yaml.safe_load(model_text(dam)) == dam.to_document()


def test_the_text_is_as_a_person_would_write_it():
    text = model_text(read_model(EVERYTHING).dam)
    assert text.startswith("format: 1\nid: '00123'\nname: Every Feature Dam (fictional)\n")
    assert "\n    - [680, 0.01]\n" in text
    assert "owner: Río Verde\n" in text


_AWKWARD = [
    "no",
    "null",
    "~",
    "",
    "<<",
    "1e3",
    "007",
    "a, b",
    "f(x",
    " a ",
    "a: b",
    "#",
    "=",
    "...",
]
_TEXT = st.sampled_from(_AWKWARD) | st.text(st.characters(codec="utf-8", min_codepoint=1))
_KEY = _TEXT.filter(str.strip)
_NUMBER = st.floats(allow_nan=False, allow_infinity=False)
_FACT = st.recursive(
    st.none() | st.booleans() | st.integers() | _NUMBER | _TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_TEXT, inner, max_size=3),
    max_leaves=5,
)


@settings(max_examples=100)
@given(_KEY, _TEXT, st.dictionaries(_KEY, _FACT, max_size=3), _NUMBER)
def test_any_text_and_number_reads_back(key, text, attributes, number):
    dam = build(
        {"format": 1, "id": key, "name": text, "attributes": attributes}
        | {"parameters": {"k": {"value": number, "source": text}}}
    )
    assert read_back(dam).fingerprint() == dam.fingerprint()


def test_an_ordinary_id_is_its_files_name():
    assert file_names(["CA10113", "Río 2"]) == {"CA10113": "CA10113.yaml", "Río 2": "Río 2.yaml"}


@pytest.mark.parametrize("key", ["CON", "nul.x", "com1", "../up", "a:b", "a\\b", ".", "x" * 900])
def test_an_id_that_windows_forbids(key):
    name = file_names([key])[key]
    assert re.fullmatch(r"\w[\w.]{0,110}~\w+\.yaml", name)
    assert name.split(".")[0].upper() not in ("CON", "NUL", "COM1")


@given(st.lists(st.text("aA/_ .ßs\u00e9e\u0301~", min_size=1, max_size=3), unique=True))
def test_names_differ_in_more_than_case_and_do_not_depend_on_the_order(ids):
    names = file_names(ids)
    assert len({name.casefold() for name in names.values()}) == len(ids)
    assert file_names(reversed(ids)) == names


def test_a_typed_zero_is_written_and_a_loss_left_out_is_not():
    pfms = {"a": {"p": 0.1, "status": "excluded", "consequences": {"Town": {"life_loss": 0}}}}
    text = model_text(build({"format": 1, "id": "d", "pfms": pfms}))
    assert "Town: {life_loss: 0}" in text
    loss = parse_model(text.encode(), "m", None).dam.pfms["a"].consequences.centers["Town"]
    assert (loss.gives("life_loss"), loss.gives("damage")) == (True, False)
