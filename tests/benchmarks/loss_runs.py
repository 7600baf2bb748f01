"""Loss runs at several valuations, whose truth is known. Nothing here uses ilfkit.

Accidents are in 2011 to 2018, and grow in number. Large claims settle later. Some close with no payment, and a few
reopen. A new claim has a formula reserve. After that, its estimate is a round number that stands until the next review.
The adjuster's error persists, depends on size, and fades with the claim's own progress, which no column shows. Age and
incurred don't tell all that there is to know of a claim's future.

under       Estimates start low, and the more so the larger the claim.
over        Estimates start high, and the more so the larger the claim.
late        Large claims are reported later, some of them by years.
jumps       Large claims are carried at a fraction of their size until one or two major revisions, as in SPLICE.
limits      A mix of policy limits. Large claims are often reserved at the limit, and many settle below it.
deductibles Two policies in five have a deductible, and sizes grow 5% a year. The truth is at the costs of COST_DATE.
changed     As `under`, but all reserves are strengthened by 40% in 2017, and again in 2018.
"""

import datetime

import attrs
import books
import numpy as np
import polars as pl

YEAR_ENDS = tuple(datetime.date(year, 12, 31) for year in range(2011, 2019))
START = datetime.date(2011, 1, 1)  # times are in days from here
COST_DATE = datetime.date(2018, 7, 1)
YEAR = 365.25
DAYS = (YEAR_ENDS[-1] - START).days + 1
TYPICAL_SIZE = 4_000
FORMULA_RESERVE = 5_000
REVIEWS = 5
ROUND_AMOUNTS = np.outer(10.0 ** np.arange(2, 10), [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5]).ravel()


@attrs.frozen
class Book:
    sizes: books.Sizes = books.LATE_SIZES
    #: The logarithm of an early estimate over the final size, for a claim of 100k.
    adequacy: float = 0
    #: The power of size with which the delay in reporting grows.
    report_power: float = 0
    jumps: bool = False
    limits: bool = False
    deductibles: bool = False
    trend: float = 0
    #: What reserves are multiplied by in each of the last two years.
    strengthening: float = 1


BOOKS = {
    "under": Book(adequacy=-0.7),
    "over": Book(adequacy=0.4),
    "late": Book(adequacy=-0.2, report_power=0.45),
    "jumps": Book(jumps=True),
    "limits": Book(limits=True),
    "deductibles": Book(adequacy=-0.3, deductibles=True, trend=0.05),
    "changed": Book(adequacy=-0.7, strengthening=1.4),
}


def simulate(book, count, random, valuations=YEAR_ENDS):
    """The loss run, and every claim's final payment where it has one, reported or not.

    `count` includes the claims that come to nothing. A valuation lists all reported by then. All is drawn before
    the first valuation, so other dates show the same claims.
    """
    claims = _claims(book, count, random)
    claims |= _reviews(book, claims, random)
    terms = ["policy_limit"] * book.limits + ["deductible"] * book.deductibles
    fixed = pl.DataFrame(
        {
            "occurrence_id": np.arange(1, count + 1),
            "accident_date": _dates(claims["accident"]),
            **{term: claims[term] for term in terms},
        }
    )
    loss_run = pl.concat(_valuation(book, claims, fixed, date) for date in valuations)
    finals = fixed.with_columns(indemnity=claims["final"]).filter(pl.col("indemnity") > 0)
    return loss_run, finals


def _claims(book, count, random):
    volume = 1.04 ** (np.arange(DAYS) / YEAR)
    accident = random.choice(DAYS, count, p=volume / volume.sum())
    real_size = book.sizes.draw(random, count)
    is_nil = random.random(count) < 0.15  # whatever the size, so that those paid still follow `sizes`
    real_size[is_nil] *= 0.5  # what was at stake
    cost_level = (1 + book.trend) ** ((accident - (COST_DATE - START).days) / YEAR)
    size = real_size * cost_level
    limit = random.choice([3e5, 5e5, 1e6, 2e6, 5e6, 1e7], count, p=[0.1, 0.15, 0.4, 0.15, 0.15, 0.05])
    limit = limit if book.limits else np.full(count, np.inf)
    deductible = book.deductibles * random.choice([0, 1e3, 5e3, 25e3], count, p=[0.6, 0.15, 0.15, 0.1])

    relative = real_size / TYPICAL_SIZE
    reported = accident + np.floor(0.15 * YEAR * relative**book.report_power * random.gamma(0.7, 1 / 0.7, count))
    reported[size < deductible / 2] = np.inf  # the insured keeps these to itself
    life = np.ceil(0.7 * YEAR * relative**0.3 * random.lognormal(0, 0.7, count))
    reopens = random.random(count) < 0.03
    return {
        "accident": accident,
        "reported": reported,
        "life": life,
        "first_closed": np.where(reopens, np.ceil(life * random.uniform(0.3, 0.6, count)), np.inf),
        "reopened": np.where(reopens, np.ceil(life * random.uniform(0.7, 0.9, count)), np.inf),
        "size": size,
        "real_size": real_size,
        "policy_limit": limit,
        "deductible": deductible,
        "final": np.where(is_nil, 0, np.maximum(np.minimum(size, limit) - deductible, 0)).round(2),
    }


def _reviews(book, claims, random):
    """Each claim's reviews in order, a row to a review: the days from report, the ground-up estimate and the paid."""
    size = claims["size"]
    count = len(size)
    progress = np.sort(random.random((REVIEWS, count)), axis=0)
    days = progress * claims["life"]
    days[0] = np.minimum(days[0], random.uniform(30, 270, count))  # a diary brings up every new claim
    unknown = 1 - (days / claims["life"]) ** 2  # most is learnt late, in negotiation

    bias = book.adequacy * np.log1p(claims["real_size"] / TYPICAL_SIZE) / np.log1p(100_000 / TYPICAL_SIZE)
    lasting_error = random.normal(0, 0.5, count)
    fresh_error = random.normal(0, 0.15, days.shape)
    estimate = size * np.exp(unknown * (bias + lasting_error) + fresh_error)
    if book.jumps:
        chance = np.interp(np.log(size), np.log([15e3, 200e3]), [0, 0.6])
        for share, log_jump in ((1, 1.5), (0.4, 0.9)):
            is_revised = random.random(count) < share * chance
            is_before = progress < random.uniform(0.3, 1, count)
            estimate /= np.where(is_revised & is_before, random.lognormal(log_jump, 0.25, count), 1)
    for review in range(1, REVIEWS):
        is_minor = np.abs(np.log(estimate[review] / estimate[review - 1])) < 0.25  # not worth the paperwork
        estimate[review, is_minor] = estimate[review - 1, is_minor]
    is_cautious = random.random(count) < 0.6
    estimate = np.where(is_cautious & (estimate > 0.4 * claims["policy_limit"]), claims["policy_limit"], estimate)

    paid_early = random.beta(1, 3, count) * (random.random(count) < 0.5)
    return {"days": days, "estimate": _rounded(estimate), "paid": claims["final"] * paid_early * (1 - unknown)}


def _valuation(book, claims, fixed, date):
    age = (date - START).days - claims["reported"]
    reviews_done = (claims["days"] <= age).sum(axis=0)
    latest = np.maximum(reviews_done - 1, 0), np.arange(len(age))
    is_settled = age >= claims["life"]
    has_closed = age >= claims["first_closed"]
    has_reopened = age >= claims["reopened"]
    is_open = ~is_settled & (~has_closed | has_reopened)

    paid = np.where(reviews_done > 0, claims["paid"][latest], 0)
    paid = np.where(has_closed, np.maximum(0.7 * claims["final"], claims["paid"][-1]), paid)
    paid = np.where(is_settled, claims["final"], paid).round(2)
    reserve = np.where(reviews_done > 0, claims["estimate"][latest] - claims["deductible"] - paid, FORMULA_RESERVE)
    reserve = np.maximum(reserve, np.maximum(_rounded(0.1 * paid), 500))  # an open claim always carries something
    reserve *= book.strengthening ** np.clip(date.year - 2016, 0, 2)
    reserve = np.minimum(reserve, claims["policy_limit"] - claims["deductible"] - paid)

    closed = claims["reported"] + np.where(is_settled, claims["life"], claims["first_closed"])
    rows = fixed.with_columns(
        report_date=_dates(claims["reported"]),
        close_date=_dates(np.where(is_open, np.inf, closed)),
        valued=date,
        status=pl.Series(["Closed", "Open", "Reopened"]).gather(is_open * (1 + has_reopened)),
        indemnity=paid,
        reserve=(is_open * reserve).round(2),
    )
    return rows.filter(age >= 0)


def _rounded(amounts):
    midpoints = np.sqrt(ROUND_AMOUNTS[1:] * ROUND_AMOUNTS[:-1])
    return ROUND_AMOUNTS[np.searchsorted(midpoints, amounts)]


def _dates(days):
    """Blank for a day that never comes."""
    since_1970 = days + (START - datetime.date(1970, 1, 1)).days
    return pl.Series(since_1970).cast(pl.Int32, strict=False).cast(pl.Date)
