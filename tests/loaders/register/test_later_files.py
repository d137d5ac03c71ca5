"""What a later register does to the PFMs and dams that are stored."""

import pytest

from tests.loaders.samples import imported, lines, refusal

HEADER = "Dam,PFM ID,Failure mode,Loading,AFP,Life loss"
CHOICES = lines("Dam,Alternative,Cost,PFMs,Factor", "Oak,Crest,1,2,0.1", "Oak,Both,2,1;2,0.5")
STUDIES = lines("Dam,Investigation,Cost,Informs", "Oak,Hydrology,1,2")


def register(*pfms):
    return lines(HEADER, *(f"Oak,{pfm},1e-5 to 1e-4,1" for pfm in pfms))


def later(*files):
    first = register("1,Piping,static", "2,Overtopping,flood")
    dams, said = imported(*files, stored=imported(first, CHOICES, STUDIES)[0].values())
    dam = dams["Oak"]
    entries = {key: list(each.factors) for key, each in dam.alternatives.items()}
    return entries | {key: list(each.informs) for key, each in dam.investigations.items()}, said


@pytest.mark.parametrize(
    ("pfms", "piping", "overtopping"),
    [
        (["1,overtopping,flood", "2,Piping,static"], ["2"], ["1"]),
        (["1,Piping,static", "2,Leak,static", "3,Overtopping,flood"], ["1"], ["3"]),
        (
            ["1,Piping,static", "1,Piping,flood", "2,Overtopping,flood"],
            ["1 (static)", "1 (flood)"],
            ["2"],
        ),
        ([",Piping,static", ",Overtopping,flood"], ["Piping"], ["Overtopping"]),
        (["1a,Fill,static", "1b,Rock,static", "2,Overtopping,flood"], ["1a", "1b"], ["2"]),
        (["1,Dike overtopping,flood", "2,Deep piping,static"], ["2"], ["1"]),
        (["1,,static", "2,,flood"], ["1"], ["2"]),
    ],
)
def test_alternatives_and_investigations_follow_their_pfms(pfms, piping, overtopping):
    found, _ = later(register(*pfms))
    assert found == {"Crest": overtopping, "Both": piping + overtopping, "Hydrology": overtopping}


@pytest.mark.parametrize(
    "pfms",
    [
        ["2,Piping,static"],
        ["2,Leak,static", "3,Piping,static"],
        ["2,Sliding,seismic", "1,Piping,static"],
    ],
)
def test_the_number_of_a_pfm_that_is_gone_passes_to_no_other(pfms):
    found, said = later(register(*pfms))
    assert found == {"Both": [pfms[-1][0]]}
    assert (
        'Warning: dam "Oak": alternatives that refer to what is gone are removed: "Crest"' in said
    )


def test_a_pfm_in_new_words_is_the_same_but_is_questioned():
    found, said = later(register("1,Piping,static", "2,Flow over the crest,flood"))
    assert found["Crest"] == ["2"]
    assert 'Warning: dam "Oak": PFM "2" was "Overtopping" and is now "Flow over the crest"' in said


def test_a_sheet_with_the_old_numbers_is_refused_beside_the_renumbered_register():
    renumbered = register("1,Piping,static", "2,Leak,static", "3,Overtopping,flood")
    message = refusal(later, renumbered, CHOICES)
    assert 'row 2  dam "Oak": "Crest" was for "Overtopping"' in message
    by_name = CHOICES.replace(b"2,0", b"Overtopping,0")
    assert later(renumbered, by_name)[0]["Crest"] == ["3"]


def test_pfms_that_have_only_numbers_are_followed_by_their_descriptions():
    def described(*pfms):
        return register(*pfms).replace(b"Failure mode", b"Description")

    stored = imported(described("1,Piping,static", "2,Overtopping,flood"), CHOICES)[0].values()
    dams, _ = imported(described("1,Overtopping,flood", "2,Piping,static"), stored=stored)
    assert dams["Oak"].alternatives["Crest"].factors == {"1": 0.1}
    said = imported(register("1,,static", "2,,seismic"), stored=stored)[1]
    assert 'PFM "2" was under "flood" and is no longer' in said
