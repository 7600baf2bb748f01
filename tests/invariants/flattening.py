"""Turns a chain into one file with no projection, by the documented rules and with none of ilfkit's code.

It knows only what the features draw. For one, they give limit weights and current factors at every limit or not at all.
"""

import copy
import datetime

import attrs

from tests.invariants.chains import Chain
from tests.invariants.curves import scaled, weighted_las

GIVEN_WHOLE = {"limit_weights", "current"}
ALTERNATIVES = {"lambda": "target", "target": "lambda", "to": "assumed_effective", "assumed_effective": "to"}


def flattened(chain):
    """Return the same filing as one file, with its curves and amounts at their final cost level."""
    flat = merged(chain.files.values())
    for key, table in flat["tables"].items():
        table["alae"] = final_alae(chain, key)
        if "severity" in table:
            table["severity"] = final_curve(chain, key)
    flat.pop("alae", None)
    flat.pop("curves", None)
    # The files that it came from stay beside it, since `replaces` may name one.
    return Chain(files={"flat.toml": flat}, others=chain.files | chain.others, data=chain.data)


# Merging.


def merged(files):
    """Return the keys that hold after these files, with dollars as they were written."""
    result = {}
    for file in files:
        drop_outdated(result, file)
        result = laid_over(result, file)
    result.pop("extends", None)
    return result


def laid_over(earlier, later):
    if "model" in later and later["model"] != earlier.get("model"):
        earlier = {}
    result = {key: value for key, value in earlier.items() if ALTERNATIVES.get(key) not in later}
    for key, value in later.items():
        if isinstance(value, dict) and key not in GIVEN_WHOLE:
            result[key] = laid_over(result.get(key, {}), value)
        else:
            result[key] = copy.deepcopy(value)
    return result


def drop_outdated(inherited, file):
    for key, table in inherited.get("tables", {}).items():
        own = own_table(file, key)
        turns_to_claims = "claims" in file and own.get("use_claims", True)
        if "severity" in own or turns_to_claims:
            table.get("alae", {}).pop("average_severity", None)
        if "replaces" in file:
            table.pop("current", None)


def own_table(file, key):
    return file.get("tables", {}).get(key, {})


def as_a_filing(chain, name):
    """Return the keys that hold when this file is run by itself."""
    return merged(chain.files[each] for each in chain.lineage(name))


# Projection.


@attrs.frozen
class Stretch:
    start: datetime.date
    end: datetime.date
    rate: float

    @property
    def factor(self):
        months = 12 * (self.end.year - self.start.year) + self.end.month - self.start.month
        return (1 + self.rate) ** (months / 12)


def trend_date(filing):
    trend = filing["trend"]
    if "to" in trend:
        return trend["to"]
    return trend["assumed_effective"].replace(year=trend["assumed_effective"].year + 1)


def projects(filing):
    """Whether the filing brings its dollars to its trend's date. A file of choices has none to bring."""
    is_asked = filing.get("curves", {}).get("project", False)
    return "limits" in filing and (is_asked or "claims" in filing)


def only_follows_its_parent(file):
    return len(file.get("extends", [])) == 1 and not {"trend", "curves", "claims"} & set(file)


def stretches(chain, level, names):
    """Return the way by which these files move dollars that stand at `level`."""
    way = []
    for name in names:
        filing = as_a_filing(chain, name)
        if not projects(filing) or only_follows_its_parent(chain.files[name]):
            continue
        end = trend_date(filing)
        if way and way[-1].end == end:  # the last stretch is projected again, at this file's rate
            way.pop()
        start = way[-1].end if way else level
        if start != end:
            way.append(Stretch(start, end, filing["trend"]["rate"]))
    return way


def growth(chain, level, name):
    """Return the factor on dollars that the named file wrote at this cost level."""
    if not projects(as_a_filing(chain, chain.top)):
        return 1.0
    names = list(chain.files)
    factor = 1.0
    for stretch in stretches(chain, level, names[names.index(name) :]):
        factor *= stretch.factor
    return factor


# Curves.


def curve_files(chain, key):
    return [name for name, file in chain.files.items() if "severity" in own_table(file, key)]


def declared_level(chain, name):
    """Return the date of the curves that this file declares."""
    cost_level = chain.files[name].get("curves", {}).get("cost_level")
    return cost_level or trend_date(as_a_filing(chain, name))


def final_curve(chain, key):
    name = curve_files(chain, key)[-1]
    factor = growth(chain, declared_level(chain, name), name)
    return scaled(own_table(chain.files[name], key)["severity"], factor)


def curve_level_before(chain, key, name):
    """Return where the table's curve stood before this file's own projection."""
    names = list(chain.files)
    earlier = names[: names.index(name)]
    declarations = [each for each in curve_files(chain, key) if each in earlier]
    if not declarations:  # a file of choices that comes before the curve
        return first_level(chain, key)
    level = declared_level(chain, declarations[-1])
    way = stretches(chain, level, earlier[earlier.index(declarations[-1]) :])
    return way[-1].end if way else level


def first_level(chain, key):
    first = next(name for name, file in chain.files.items() if "limits" in file)
    return declared_level(chain, first)


# Amounts.


def amount_level(chain, key, name):
    """Return the cost level of an amount that the named file gives this table."""
    if name in curve_files(chain, key):
        return declared_level(chain, name)
    filing = as_a_filing(chain, name)
    if "claims" in filing:
        return trend_date(filing)
    return curve_level_before(chain, key, name)


def amount_file(chain, key, option):
    """Return the name of the file whose amount holds. A table's own wins over one for all tables."""
    for_table = [name for name, file in chain.files.items() if option in own_table(file, key).get("alae", {})]
    for_all = [name for name, file in chain.files.items() if option in file.get("alae", {})]
    return (for_table or for_all)[-1]


def amount_growth(chain, key, option):
    name = amount_file(chain, key, option)
    return growth(chain, amount_level(chain, key, name), name)


def written_alae(filing, key):
    return filing["tables"][key].get("alae") or filing["alae"]


def final_alae(chain, key):
    filing = merged(chain.files.values())
    alae = dict(written_alae(filing, key))
    if "amount" in alae:
        alae["amount"] *= amount_growth(chain, key, "amount")
    if "average_severity" in alae:
        factor = amount_growth(chain, key, "average_severity")
        alae["average_severity"] *= las_growth(chain, key, factor)
    return alae


def las_growth(chain, key, factor):
    """Return the limit-weighted LAS after a projection by `factor`, over the same before it."""
    if factor == 1:
        return 1.0
    limit_weights = merged(chain.files.values())["tables"][key]["limit_weights"]
    after = final_curve(chain, key)
    before = scaled(after, 1 / factor)
    return weighted_las(after, limit_weights) / weighted_las(before, limit_weights)
