"""The capped selection, against trying every table."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import ilfkit
from ilfkit_textbook.capped import Capped
from tests.support import STANDALONE, cli, extending, rows, write


def indication(limits, unrounded, current, basic):
    return ilfkit.Indication(
        limits=np.array(limits, float),
        indicated=np.round(unrounded, 1),
        unrounded=np.array(unrounded),
        in_exhibit=np.ones(len(limits), bool),
        basic=basic,
        decimals=1,
        current={limit: tenths / 10 for limit, tenths in current.items()},
    )


def allowed_tables(limits, current, basic, down, up, capped):
    """In tenths, with exact fractions."""

    def choices(limit):
        below = [other for other in current if other <= limit]
        above = [other for other in current if other >= limit]
        if limit == basic:
            return [10]
        if limit not in capped or not below or not above:
            return range(1, 31)
        low, high = max(below), min(above)
        now = current[low] + Fraction(limit - low, (high - low) or 1) * (current[high] - current[low])
        return [n for n in range(1, 31) if now * (1 - Fraction(down, 100)) <= n <= now * (1 + Fraction(up, 100))]

    tables = [()]
    for n, limit in enumerate(limits):
        longer = [(*table, tenths) for table in tables for tenths in choices(limit)]
        tables = [table for table in longer if is_consistent(limits[max(n - 2, 0) : n + 1], table[-3:])]
    return tables


def is_consistent(limits, table):
    slopes = [Fraction(b - a, y - x) for (x, a), (y, b) in itertools.pairwise(zip(limits, table, strict=True))]
    return slopes == sorted(slopes, reverse=True) and min(slopes, default=0) >= 0


def test_against_brute_force():
    outcomes = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        limits = sorted(random.choice([50, 75, 100, 150, 200, 300, 500], 5, replace=False).tolist())
        basic = limits[random.integers(2)]
        unrounded = [(limit / basic) ** random.uniform(0.2, 0.35) for limit in limits]
        current = {limit: round(10 * (limit / basic) ** random.uniform(0.1, 0.4)) for limit in limits}
        current = {limit: tenths for limit, tenths in current.items() if limit == basic or random.random() < 0.8}
        down, up = random.choice([0, 5, 10, 20], 2).tolist()
        tables = allowed_tables(limits, current, basic, down, up, capped=limits)
        outcomes.append(bool(tables))

        model = Capped(max_increase=up / 100, max_decrease=down / 100)
        if tables:
            selected = np.round(model.select(indication(limits, unrounded, current, basic)) * 10)
            assert tuple(selected) in tables
            distances = np.abs(np.array([selected, *tables]) / 10 - unrounded).sum(axis=1)
            assert distances[0] == pytest.approx(distances.min(), abs=1e-6)
        else:
            with pytest.raises(ilfkit.OptionError) as caught:
                model.select(indication(limits, unrounded, current, basic))
            named = {int(limit) for limit in caught.value.message.split(" at ")[1].split("; ")}
            assert not allowed_tables(limits, current, basic, down, up, capped=named)
            assert all(allowed_tables(limits, current, basic, down, up, named - {limit}) for limit in named)
    assert 10 < sum(outcomes) < 55


def test_an_impossible_cap_names_its_limits(tmp_path):
    text = '[selection]\nmodel = "capped"\nmax_increase = "1%"\nmax_decrease = "1%"\n[tables.heavy]\ncurrent.3M = 2.5'
    outcome = cli("factors", extending(tmp_path, text))
    assert outcome.exit_code == 2
    assert "child.toml:6" in outcome.stderr and "3,000,000" in outcome.stderr and "(table heavy)" in outcome.stderr


def test_a_cap_needs_current_factors(tmp_path):
    with pytest.raises(ilfkit.InputError, match="no current factors"):
        ilfkit.run(write(tmp_path, STANDALONE + '[selection]\nmodel = "capped"\nmax_increase = 0.02'))


def test_what_the_cap_leaves_for_later(tmp_path):
    filing = extending(tmp_path, '[selection]\nmodel = "capped"\nmax_increase = "3%"')
    row = rows(ilfkit.run(filing), "heavy")[1_000_000]
    assert (row["current"], row["indicated"], row["selected"]) == (1.72, 1.85, 1.77)  # 1.72 x 1.03 is 1.7716
    assert row["remaining_change"] == 0.045
    assert "+7.6%          +2.9%           +4.5%" in cli("factors", filing).stdout


def test_a_conflict_among_500_limits_is_found_without_the_solver(monkeypatch):
    monkeypatch.delattr("scipy.optimize.milp")
    limits = list(range(1, 501))
    current = dict.fromkeys(limits, 10) | {300: 20}  # at least 1.8 there, and at most 1.1 at every later limit
    with pytest.raises(ilfkit.OptionError, match=r"meets the caps at 300; 500\."):
        Capped(0.1, 0.1).select(indication(limits, [1.0] * 500, current, basic=1))
