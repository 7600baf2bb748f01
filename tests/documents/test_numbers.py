"""Numbers are printed as Excel would print them."""

from ilfkit.documents.numbers import formatted


def test_number_formats():
    cases = [
        (1234.5, "#,##0"),
        (3.16 / 3.2 - 1, "+0.0%"),
        (-0.0004, "+0.0%"),
        (0.076, "+0.0%"),
        (1.5776e-7, "0.0000E+00"),
    ]
    assert [formatted(*case) for case in cases] == ["1,235", "-1.3%", "0.0%", "+7.6%", "1.5776E-07"]
