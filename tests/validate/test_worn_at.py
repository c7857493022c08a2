from dataclasses import replace

import pytest

from imuforge import validate_windows


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        (None, "pocket"),
        ("Left trouser pocket", "pocket"),
        ("belt", "waist"),
        ("free", None),
        ("on the dog", None),
        ("", None),
    ],
)
def test_any_text_is_a_placement(simulated_examples, name, kind):
    result = validate_windows(simulated_examples[:2], placement=name)
    assert (result.placement and result.placement.kind) == kind
    assert result.in_pocket == (kind == "pocket")
    assert (result.label_match is not None) == (kind is not None)


def test_the_flag_alone_still_says_where_it_was_worn(simulated_examples):
    result = validate_windows(simulated_examples[:2])
    assert replace(result, in_pocket=False).placement is None
    assert replace(result, placement=None).placement.kind == "pocket"
