"""Draws settled claims from a review's curves, as a file of the payments in its window would show them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.analysis.simulated_business import Book, Business, Windows, draw_accidents, draw_claims
from ilfkit.plugin_api.errors import refuse


def settled_claims(business: Business, claims: int, seed: int) -> Iterator[pl.DataFrame]:
    """Exactly `claims` rows in all."""
    remedy = "Check that the payment window follows the accident window, and lower the share of excess policies."
    if_none = refuse("next to no simulated claim is paid in the payment window", remedy)
    return business.in_chunks(np.random.default_rng(seed), claims, _paid_in_window, if_none)


def _paid_in_window(random: np.random.Generator, occurrences: int, book: Book, windows: Windows) -> pl.DataFrame:
    accidents = draw_accidents(random, occurrences, book, windows)
    payment_year = windows.accident_years.start + accidents.year + accidents.delay
    seen = (payment_year >= windows.first_payment_year) & (payment_year <= windows.last_payment_year)
    seen &= accidents.delay < size_limits.LAG
    return draw_claims(random, accidents.only(seen), book, windows).drop("loss")
