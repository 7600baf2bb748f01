"""Draws filings from fixed seeds. With ILFKIT_DRAWS=300, each invariant also gets the seeds from 0 to 299."""

import datetime
import os
import random
import tempfile
from pathlib import Path

import ilfkit
from tests.invariants.chains import Chain
from tests.invariants.features import FEATURES, Draft, start_filing
from tests.invariants.results import limit_of

#: Chosen so that few seeds reach all that test_draws.py asks for. If it misses a new feature, add a seed.
USUAL_SEEDS = [0, 1, 2, 3, 67, 90, 150, 207, 210, 211, 217, 269, 274, 283]
SEEDS = sorted({*USUAL_SEEDS, *range(int(os.environ.get("ILFKIT_DRAWS", "0")))})

#: What a memorandum and an export need.
COMPANY = {
    "filer": "company",
    "publisher": "Example Mutual",
    "designation": "EM-2022",
    "effective": datetime.date(2022, 4, 1),
}

#: Each file's role and the places of its parents. A later file wins over an earlier one.
SHAPES = {
    "one_file": [("base", [])],
    "two_files": [("base", []), ("heir", [0])],
    "three_files": [("base", []), ("heir", [0]), ("heir", [1])],
    "four_files": [("base", []), ("heir", [0]), ("heir", [1]), ("heir", [2])],
    "choices_first": [("choices", []), ("base", []), ("heir", [0, 1])],
    "choices_last": [("base", []), ("choices", []), ("heir", [0, 1])],
    "choices_over_an_heir": [("base", []), ("heir", [0]), ("choices", []), ("heir", [1, 2])],
    "heir_of_choices": [("base", []), ("choices", []), ("heir", [0, 1]), ("heir", [2])],
    "side_first": [("base", []), ("side", [0]), ("heir", [0]), ("heir", [1, 2])],
    "side_last": [("base", []), ("heir", [0]), ("side", [0]), ("heir", [1, 2])],
}


def any_filing(chain):
    return True


def draw(seed, where=any_filing):
    """Return the seed's first filing for which `where` holds, ready to run."""
    chain = sketch(seed, where)
    judge_overrides(chain)
    return chain


def sketch(seed, where=any_filing, attempts=500):
    """Return that filing without running anything. A seed that gives none fails its test, and is never skipped."""
    for attempt in range(attempts):
        chain = draw_chain(f"{seed} {attempt}")
        if where(chain):
            return chain
    raise AssertionError(f"seed {seed} draws no such filing")


def draw_chain(seed):
    shape = random.Random(seed).choice(list(SHAPES))
    chain = Chain(features={shape})
    for place, (role, parents) in enumerate(SHAPES[shape], start=1):
        names = list(chain.files)
        file = {"extends": [names[parent] for parent in parents]} if parents else {}
        chain.files[f"{role}{place}.toml"] = file
        fill_last_file(chain, role, seed, is_last=place == len(SHAPES[shape]))
    return chain


def draw_heir(chain, seed):
    """Return the filing with one more drawn file, and the same kind of limits."""
    heir = chain.with_heir({})
    fill_last_file(heir, "heir", seed, is_last=True, without={"pairs"})
    judge_overrides(heir)
    return heir


def fill_last_file(chain, role, seed, is_last, without=()):
    def draft_for(name):
        """Each feature has its own random numbers, so a new one leaves the draws of the others as they were."""
        return Draft(chain, role, is_last, random.Random(f"{seed} {chain.top} {name}"))

    if role == "base":
        start_filing(draft_for("start"))
    for feature in FEATURES:
        draft = draft_for(feature.name)
        is_allowed = role in feature.roles and feature.name not in without
        if is_allowed and draft.random.random() < feature.chance and feature.fits(draft):
            feature.add(draft)
            chain.features.add(feature.name)
    if is_last:
        chain.files[chain.top].setdefault("filing", {}).update(COMPANY)


def judge_overrides(chain):
    """Give each new override the indicated factor of its own file, as a user would: from a run without it."""
    for name, file in chain.files.items():
        for key, table in file.get("tables", {}).items():
            if any("indicated" not in override for override in table.get("overrides", [])):
                [override] = table.pop("overrides")
                indicated = indicated_factor(chain, name, key, override["limit"])
                table["overrides"] = [override | {"indicated": indicated}]


def indicated_factor(chain, name, key, limit):
    with tempfile.TemporaryDirectory() as folder:
        chain.write(Path(folder))
        rows = ilfkit.run(Path(folder) / name).to_dict()["tables"][key]["rows"]
    return next(row["indicated"] for row in rows if limit_of(row) == limit)
