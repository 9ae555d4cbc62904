import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lims.numbers import parse_typed, quantity, significant


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.decimals(-(10**6), 10**6, places=4), st.sampled_from(".,"))
def test_a_typed_number_means_the_same_with_either_decimal_mark(number, mark):
    assert parse_typed(f" {number} ".replace(".", mark)) == float(number)


@pytest.mark.parametrize("text", ["1,234.5", "1 234", "nan", "1e999", "3.7 V", "1_0", ""])
def test_what_is_not_plainly_a_number_is_refused(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_typed(text)


@pytest.mark.parametrize(
    ("value", "text"), [(9.99996, "10.00"), (123456.7, "123457"), (-0.00123456, "-0.001235")]
)
def test_numbers_show_four_digits_and_no_exponent(value, text):
    assert significant(value) == text


def test_small_quantities_take_a_prefix():
    shown = [quantity(0.003333, "Ω"), quantity(3e-5, "A"), quantity(31.07, "Ah")]
    assert shown == ["3.333\xa0mΩ", "30.00\xa0µA", "31.07\xa0Ah"]
