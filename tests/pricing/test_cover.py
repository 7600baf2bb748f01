"""One value says what a policy covers."""

import pytest

from ilfkit.plugin_api.cover import Cover, Pair


@pytest.mark.parametrize(
    ("cover", "words"),
    [
        (Cover(1_000_000), "1,000,000"),
        (Cover(1_000_000, 2_000_000), "1,000,000/2,000,000"),
        (Cover(1_000_000, deductible=5_000), "1,000,000 with a deductible of 5,000"),
        (Cover(4_000_000, attachment=1_000_000), "4,000,000 in excess of 1,000,000"),
    ],
)
def test_a_cover_spells_itself(cover, words):
    assert f"{cover:,}" == words


def test_covers_sort_by_limit_and_then_by_their_other_parts():
    rising = [Cover(100), Cover(100, deductible=5), Cover(100, 300), Cover(200, 200)]
    assert sorted(set(rising)) == rising


def test_a_cover_is_within_another_only_if_both_its_limits_are():
    assert Cover(100, 200).is_within(Cover(100, 300))
    assert not Cover(100, 300).is_within(Cover(200, 200))


@pytest.mark.parametrize(
    ("cover", "limit_applies", "top"),
    [
        (Cover(100, deductible=5), "before", 100),
        (Cover(100, deductible=5), "after", 105),
        (Cover(100, attachment=50), "before", 150),
    ],
)
def test_where_a_cover_ends(cover, limit_applies, top):
    assert cover.top(limit_applies) == top


def test_a_plugin_gets_a_number_or_a_pair():
    assert [Cover(100).for_plugins(), Cover(100, 200).for_plugins()] == [100, Pair(100, 200)]
