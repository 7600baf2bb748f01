"""The features that a drawn filing may have.

To add one, write a function that sets its keys in `draft.file`, and list it in FEATURES. If it holds dollars or ends
an inherited key, teach flattening.py its rule. Then name what it must be drawn with in test_draws.py.
"""

import datetime
import random
from collections.abc import Callable

import attrs

from tests.invariants.chains import Chain
from tests.invariants.flattening import as_a_filing, merged, projects, trend_date

#: Each limit, with the share of the highest limit's increase that its current factor has. These are consistent.
SINGLE_LIMITS = {100_000: 0, 250_000: 0.3, 500_000: 0.6, 1_000_000: 0.8, 2_000_000: 1}
PAIRS = {"100000/500000": 0, "100000/1000000": 0.1, "500000/500000": 0.7, "500000/1000000": 1}
FIRST_DATE = datetime.date(2021, 4, 1)


@attrs.frozen
class Draft:
    """The file that is being drawn, which is the last of its chain so far."""

    chain: Chain
    #: "base" starts a filing, "heir" extends one, "choices" has no curves, and "side" is an heir beside another.
    role: str
    is_last: bool
    random: random.Random

    @property
    def file(self):
        return self.chain.files[self.chain.top]

    @property
    def so_far(self):
        """The keys that hold, with those of this file."""
        return merged(self.chain.files.values())

    @property
    def table_keys(self):
        return list(self.so_far["tables"])

    @property
    def limits(self):
        return PAIRS if "pairs" in self.so_far["limits"] else SINGLE_LIMITS

    def table(self, key):
        """This file's own keys for the table."""
        return self.file.setdefault("tables", {}).setdefault(key, {})

    def any_table(self):
        return self.table(self.random.choice(self.table_keys))

    def pick(self, *values):
        return self.random.choice(values)

    def name_for(self, kind):
        """The name of a file that goes with this one."""
        return f"{self.chain.top.removesuffix('.toml')}-{kind}"


def start_filing(draft):
    """Set the least that a filing needs."""
    draft.file["filing"] = {"state": "WI"}
    draft.file["limits"] = {"basic": 100_000, "exhibit": list(SINGLE_LIMITS)}
    draft.file["trend"] = {"rate": 0.055, "to": FIRST_DATE}
    draft.file["ulae"] = {"factor": 0.085}
    draft.file["risk_load"] = {"model": "none"}
    if "alae" not in draft.so_far:
        draft.file["alae"] = {"model": "per_occurrence", "ratio": 0.07}
    for key, weight in draft.pick({"heavy": 1}, {"heavy": 0.3, "light": 0.7}).items():
        table = draft.table(key)
        table["weight"] = weight
        table["severity"] = some_curve(draft)
        table["limit_weights"] = some_limit_weights(draft)
        table["current"] = some_factors(draft)


def some_curve(draft):
    size = draft.random.randrange(3_000, 6_000)
    return draft.pick(
        {"model": "mixed_exponential", "means": [size, 6 * size, 120 * size], "weights": [0.78, 0.2, 0.02]},
        {"model": "mixed_exponential", "means": [size, 80 * size], "weights": [0.97, 0.03]},
        {"model": "pareto", "alpha": 1.2, "theta": size},
        {"model": "lognormal", "mu": 7.5 + size / 10_000, "sigma": 2},
    )


def some_limit_weights(draft):
    limits = list(draft.limits)
    weights = draft.random.sample([0.1, 0.2, 0.3, 0.4, 0][: len(limits)], len(limits))
    return dict(zip(limits, weights, strict=True))


def some_factors(draft):
    increase = draft.pick(0.5, 0.8, 1.0, 1.2)
    return {limit: round(1 + increase * share, 2) for limit, share in draft.limits.items()}


def some_claims(draft, keys):
    rows = []
    for key in keys:
        for _ in range(400):
            size = round(draft.random.lognormvariate(8, 2.1)) + 1
            year = draft.random.randrange(2015, 2019)
            rows.append({"table": key, "accident_year": year, "indemnity": size})
    return rows


def months_after(date, months):
    year, month = divmod(12 * date.year + date.month - 1 + months, 12)
    return datetime.date(year, month + 1, 1)


# The features.


def bureau(draft):
    draft.file["filing"] = {"state": "WI", "owner": "Example Bureau"}


def pairs(draft):
    draft.file["limits"] = {"pairs": "occurrence/aggregate", "basic": next(iter(PAIRS)), "exhibit": list(PAIRS)}
    draft.file["frequency"] = draft.pick({"model": "poisson", "mean": 2}, {"mean": 0.5, "contagion": 0.5})
    for key in draft.table_keys:
        draft.table(key)["limit_weights"] = some_limit_weights(draft)
        draft.table(key)["current"] = some_factors(draft)


def projection(draft):
    draft.file.setdefault("curves", {})["project"] = True


def no_more_projection(draft):
    draft.file.setdefault("curves", {})["project"] = False


def later_date(draft):
    standing = trend_date(draft.so_far) if "trend" in draft.so_far else FIRST_DATE
    date = months_after(standing, draft.pick(6, 12, 21))
    draft.file["trend"] = draft.pick({"to": date}, {"assumed_effective": months_after(date, -12)})


def trend_rate(draft):
    draft.file.setdefault("trend", {})["rate"] = draft.pick(0.03, 0.07, 0.09, 0.12)


def new_curve(draft):
    draft.any_table()["severity"] = some_curve(draft)


def cost_level(draft):
    draft.file.setdefault("curves", {})["cost_level"] = months_after(trend_date(draft.so_far), -draft.pick(9, 24))


def claims(draft):
    name = draft.name_for("claims.csv")
    draft.chain.data[name] = some_claims(draft, draft.table_keys)
    draft.file["claims"] = {"file": name}
    draft.file["lag"] = {"model": "none"}
    draft.file["tail"] = {"model": "pareto", "truncation": 100_000}
    if draft.role == "base":
        for table in draft.file["tables"].values():
            del table["severity"]


def development(draft):
    """The file's claims become a loss run at four year ends. Each is open for up to two years, and under-reserved."""
    name = draft.file["claims"]["file"]
    rows = []
    for number, claim in enumerate(draft.chain.data[name]):
        closed = claim["accident_year"] + draft.pick(0, 0, 1, 2)
        reserve = round(claim["indemnity"] * draft.random.lognormvariate(-0.3, 0.4)) + 1
        for year in range(claim["accident_year"], 2019):
            amounts = {"indemnity": 0, "reserve": reserve} if year < closed else {"reserve": 0}
            rows.append(claim | amounts | {"occurrence_id": number, "valued": f"{year}-12-31"})
    draft.chain.data[name] = rows
    draft.file["claims"]["columns"] = {"valued": "valued"}
    by_factors = {
        "model": "factors",
        "factors": {"12": 1.2, "24": 1.05, "36": 1},
        "count_factors": {"12": 1.1, "24": 1},
    }
    draft.file["development"] = draft.pick({"model": "history"}, {"model": "history"}, by_factors)
    draft.file["hindsight"] = {"years": draft.pick(0, 1)}


def credibility(draft):
    draft.file["credibility"] = draft.pick({"model": "layer", "k": draft.pick(50, 300)}, {"model": "curve"})


def kept_curve(draft):
    draft.table("light")["use_claims"] = False


def fixed_alae(draft):
    draft.file["alae"] = {"model": "fixed", "amount": draft.random.randrange(1_000, 4_000)}


def fixed_alae_of_a_table(draft):
    draft.any_table()["alae"] = {"model": "fixed", "amount": draft.random.randrange(1_000, 4_000)}


def proportional_alae(draft):
    draft.any_table()["alae"] = {"model": "proportional", "ratio": draft.pick(0.05, 0.15)}


def average_severity(draft):
    amount = draft.random.randrange(15_000, 30_000)
    draft.any_table()["alae"] = {"model": "per_occurrence", "ratio": 0.1, "average_severity": amount}


def ulae(draft):
    draft.file["ulae"] = {"factor": draft.pick(0.05, 0.11, 0.14)}


def risk_load(draft):
    meyers = {"model": "meyers", "a": 0.001, "c": 0.0025, "d": 0, "nbara": 50, "nbarc": 500}
    draft.file["risk_load"] = draft.pick(
        meyers | {"lambda": 1.5e-7},
        meyers | {"target": 0.04},
        {"model": "variance", "k": 1e-7},
    )


def limit_weights(draft):
    draft.any_table()["limit_weights"] = some_limit_weights(draft)


def deductibles(draft):
    draft.file["deductibles"] = {
        "amounts": draft.pick([1_000], [500, 10_000]),
        "limit_applies": draft.pick("before", "after"),
        "alae": draft.pick("full", "reduced"),
    }


def caps(draft):
    limits = draft.pick({"max_increase": 0.02}, {"max_increase": 0.1, "max_decrease": 0.1})
    draft.file["selection"] = {"model": "capped", **limits}


def replaces_its_parent(draft):
    draft.file["replaces"] = draft.file["extends"][0]


def replaces_declared_factors(draft):
    name = draft.name_for("in-force.toml")
    draft.chain.others[name] = {
        "filing": {"state": "WI", "designation": "EM-2017", "effective": datetime.date(2017, 1, 1)},
        "limits": draft.so_far["limits"],
        "tables": {key: {"factors": some_factors(draft)} for key in draft.table_keys},
    }
    draft.file["replaces"] = name


def falling_current_factors(draft):
    """A slip, so that a finding names a table."""
    factors = some_factors(draft)
    *_, lower, highest = factors
    factors[highest] = round(factors[lower] - 0.01, 2)
    draft.any_table()["current"] = factors


def book(draft):
    rows = []
    for key in draft.table_keys:
        for limit in draft.random.sample(list(draft.limits), 3):
            policy = f"P-{draft.random.randrange(4)}"
            rows.append({"policy": policy, "table": key, "limit": limit, "premium": draft.random.randrange(500, 9_000)})
    name = draft.name_for("book.csv")
    draft.chain.data[name] = rows
    draft.file["book"] = {"file": name, "weights": draft.pick(True, True, False)}


def override(draft):
    """Its `indicated` is filled in once the filing can be run."""
    limit = list(draft.limits)[-1]
    draft.any_table()["overrides"] = [{"limit": limit, "factor": draft.pick(2.1, 2.4), "reason": "Judgment."}]


def scenarios(draft):
    draft.file["sensitivity"] = [
        {"name": "More ULAE", "ulae": {"factor": 0.2}},
        {"name": "A variance load", "risk_load": {"model": "variance", "k": 2e-7}},
    ]


# When a feature makes sense.


def always(draft):
    return True


def has_heirs(draft):
    return not draft.is_last


def has_no_claims(draft):
    return "claims" not in draft.so_far


def may_turn_to_pairs(draft):
    return not {"frequency", "book", "replaces"} & set(draft.so_far)


def may_stop_projecting(draft):
    return draft.is_last and projects(draft.so_far) and has_no_claims(draft)


def says_nothing_of_curves(draft):
    return "curves" not in draft.file


def has_a_trend(draft):
    return "trend" in draft.so_far


def declares_a_curve(draft):
    return any("severity" in table for table in draft.file.get("tables", {}).values())


def may_add_claims(draft):
    return has_no_claims(draft) and (draft.role == "base" or not declares_a_curve(draft))


def names_claims(draft):
    return "claims" in draft.file


def has_a_benchmark(draft):
    return not has_no_claims(draft) and "severity" in draft.so_far["tables"]["heavy"]


def may_keep_a_curve(draft):
    return names_claims(draft) and "light" in draft.table_keys


def amounts_have_a_date(draft):
    """The rule gives no date to an amount in a file of choices that is listed after a filing with claims."""
    return draft.role != "choices" or has_no_claims(draft)


def severity_can_be_flattened(draft):
    """Beside claims, a later projection would move an average severity along a fitted curve."""
    return has_no_claims(draft) or draft.is_last


def runs_by_itself(draft):
    """A base may leave its ALAE to a file of choices."""
    return "alae" in as_a_filing(draft.chain, draft.chain.top)


def parent_has_the_same_limits(draft):
    return "limits" not in draft.file and len(draft.file["extends"]) == 1


@attrs.frozen
class Feature:
    add: Callable[[Draft], None]
    #: The chance that a file has it, if the file has one of the roles and `fits` holds.
    chance: float
    roles: tuple[str, ...]
    fits: Callable[[Draft], bool] = always

    @property
    def name(self):
        return self.add.__name__


BASE = ("base",)
HEIR = ("heir",)
CHOICES = ("choices",)
SIDE = ("side",)
ANY = BASE + HEIR + CHOICES + SIDE

#: In the order in which they are drawn, so each may look at those above it.
FEATURES = [
    Feature(bureau, 0.3, BASE, has_heirs),
    Feature(pairs, 0.12, BASE + HEIR, may_turn_to_pairs),
    Feature(no_more_projection, 0.15, HEIR, may_stop_projecting),
    Feature(projection, 0.4, BASE + HEIR + CHOICES, says_nothing_of_curves),
    Feature(later_date, 0.55, HEIR + CHOICES),
    Feature(trend_rate, 0.45, HEIR + CHOICES, has_a_trend),
    Feature(new_curve, 0.2, HEIR, has_no_claims),
    Feature(claims, 0.15, BASE + HEIR, may_add_claims),
    Feature(development, 0.6, BASE + HEIR, names_claims),
    Feature(cost_level, 0.5, BASE + HEIR, declares_a_curve),
    Feature(credibility, 0.7, HEIR, has_a_benchmark),
    Feature(kept_curve, 0.5, HEIR, may_keep_a_curve),
    Feature(fixed_alae, 0.35, BASE + HEIR + CHOICES, amounts_have_a_date),
    Feature(fixed_alae_of_a_table, 0.12, BASE + HEIR),
    Feature(proportional_alae, 0.08, BASE + HEIR),
    Feature(average_severity, 0.2, BASE + HEIR, severity_can_be_flattened),
    Feature(ulae, 0.3, ANY),
    Feature(risk_load, 0.3, ANY),
    Feature(limit_weights, 0.15, HEIR + SIDE),
    Feature(deductibles, 0.2, ANY),
    Feature(caps, 0.2, ANY),
    Feature(replaces_its_parent, 0.25, HEIR, parent_has_the_same_limits),
    Feature(replaces_declared_factors, 0.12, HEIR),
    Feature(falling_current_factors, 0.15, BASE + HEIR),
    Feature(book, 0.2, BASE + HEIR + SIDE),
    Feature(override, 0.15, BASE + HEIR, runs_by_itself),
    Feature(scenarios, 0.12, ANY),
]
