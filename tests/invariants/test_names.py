"""A table's name is only a label."""

import warnings

import ilfkit
from tests.invariants.draws import draw
from tests.invariants.flattening import merged
from tests.invariants.results import by_path, finding_codes

AWKWARD_NAMES = ["Heavy [HT]", "A = B", "Misc. Trucks"]


def named(chain, name):
    """Return the filing with this name for its first table, given in the file that starts the table."""
    renamed = chain.copy()
    base = next(file for file in renamed.files.values() if "tables" in file)
    base["tables"]["heavy"]["name"] = name
    return renamed


def awkward_name(seed):
    return AWKWARD_NAMES[seed % len(AWKWARD_NAMES)]


def has_a_slip(chain):
    """Whether the first table's current factors fall, which is a weakness that names it."""
    factors = list(merged(chain.files.values())["tables"]["heavy"].get("current", {}).values())
    return factors != sorted(factors)


def test_renaming_a_table_changes_only_its_name(run, seed):
    chain = draw(seed)
    before = run(named(chain, "Plain"))
    after = run(named(chain, awkward_name(seed)))
    assert finding_codes(after) == finding_codes(before)
    assert differences(before, after) == {"/tables/heavy/name": awkward_name(seed)}


def differences(before, after):
    """Messages hold the name, and a file's hash changes with it."""
    for result in (before, after):
        for key in ("files", "warnings", "findings"):
            del result[key]
    old = by_path(before)
    new = by_path(after)
    return {path: new.get(path) for path in old | new if new.get(path) != old.get(path)}


def test_an_awkward_name_hides_no_weakness_from_the_memorandum(written, seed):
    chain = draw(seed, where=has_a_slip)
    before = weaknesses(written(named(chain, "Plain")))
    after = weaknesses(written(named(chain, awkward_name(seed))))
    assert any("Plain" in weakness for weakness in before)
    assert len(after) == len(before)


def weaknesses(filing):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the memorandum is a draft
        paths = ilfkit.build(filing, out=filing.parent / "out", formats=["md"])
    [memorandum] = [path for path in paths if path.name == "memorandum.md"]
    section = memorandum.read_text("utf-8").partition("### Known weaknesses")[2].partition("\n#")[0]
    return [line for line in section.splitlines() if line.startswith("- ")]
