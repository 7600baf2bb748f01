"""The models of the claim count, and their guards."""

from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from scipy import stats

import ilfkit
from ilfkit.documents.templating.templates import Templates, TemplateSource
from ilfkit.inheritance.load import load
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.frequency_guard import GuardedFrequency, check_frequency
from ilfkit.models.registry import load_registry
from ilfkit.plugin_api.exhibits import shared_options
from ilfkit.plugin_api.plain import plain
from ilfkit_textbook.frequency import DeclaredCount, MixedNegativeBinomial, NegativeBinomial, Poisson
from tests.support import NO_COSTS, write

FILING = f"""format = 1
limits = {{ pairs = "occurrence/aggregate", basic = "100/200", exhibit = ["100/200", "1M/2M"] }}
tables.shops.severity = {{ means = [20_000], weights = [1] }}
{NO_COSTS}
[frequency]
"""
MIXED = MixedNegativeBinomial((0.5, 8, 0), (0, 2, 0), (0.6, 0.3, 0.1))
CLAIMS = np.arange(2_000)


def component(folder, options="mean = 2\ncontagion = 0.5"):
    filing = load(read_chain(write(folder, FILING + options)), load_registry())
    return filing.tables["shops"].components["frequency"]


@pytest.mark.parametrize(
    ("model", "probabilities"),
    [
        (Poisson(3), stats.poisson.pmf(CLAIMS, 3)),
        (NegativeBinomial(3, 0), stats.poisson.pmf(CLAIMS, 3)),
        (NegativeBinomial(3, 1e-14), stats.poisson.pmf(CLAIMS, 3)),
        (NegativeBinomial(3, 5e-324), stats.poisson.pmf(CLAIMS, 3)),
        (NegativeBinomial(6, 0.25), stats.nbinom.pmf(CLAIMS, 4, 0.4)),
        (
            MIXED,
            0.6 * stats.poisson.pmf(CLAIMS, 0.5) + 0.3 * stats.nbinom.pmf(CLAIMS, 0.5, 1 / 17) + 0.1 * (CLAIMS == 0),
        ),
        (DeclaredCount((0.333333, 0.333333, 0.333333)), (CLAIMS < 3) / 3),
    ],
)
def test_the_pgf_and_the_mean_are_those_of_the_distribution(model, probabilities):
    z = np.array([0, 1, -1, 1j, 0.3 - 0.8j, 0.999 + 0.01j])
    assert model.pgf(z) == pytest.approx(np.power.outer(z, CLAIMS) @ probabilities, abs=1e-12)
    assert model.mean == pytest.approx(CLAIMS @ probabilities, rel=1e-12)


@pytest.mark.parametrize("contagion", [0, 1e-9, 1e-4, 2])
def test_a_tiny_mean_keeps_its_digits(contagion):
    z = np.array([0.99, 0.9 + 0.1j])
    assert (1 - NegativeBinomial(1e-6, contagion).pgf(z)) / 1e-6 == pytest.approx(1 - z, rel=1e-6)


def test_another_mean_keeps_the_shape():
    assert Poisson(3).with_mean(6) == Poisson(6)
    assert NegativeBinomial(3, 0.5).with_mean(6) == NegativeBinomial(6, 0.5)
    doubled = MIXED.with_mean(5.4)
    assert doubled.means == pytest.approx((1, 16, 0))
    assert (doubled.contagions, doubled.weights) == (MIXED.contagions, MIXED.weights)


MIXTURE = 'model = "mixed_negative_binomial"\n'
DECLARED = 'model = "declared"\nprobabilities = '


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("mean = 0\ncontagion = 1", "frequency.mean"),
        ("mean = 1\ncontagion = -0.1", "frequency.contagion"),
        (MIXTURE + "means = []\ncontagions = []\nweights = []", "frequency.means"),
        (MIXTURE + "means = [1, 2]\ncontagions = [0]\nweights = [0.5, 0.5]", "1 contagions for 2 means"),
        (MIXTURE + "means = [1, 2]\ncontagions = [0, 1]\nweights = [1]", "1 weights for 2 means"),
        (MIXTURE + "means = [1, 2]\ncontagions = [0, 1]\nweights = [0.5, 0.4]", "weights sum to 0.9"),
        (MIXTURE + "means = [0, 2]\ncontagions = [0, 1]\nweights = [1, 0]", "number of claims is 0"),
        (DECLARED + "[0.5, 0.6]", "probabilities sum to 1.1"),
        (DECLARED + "[1]", r"write \[0, 1\]"),
        (DECLARED + str([0] * 1_001 + [1]), "runs to 1,001 claims"),
    ],
    ids=lambda text: text[-30:],
)
def test_bad_options_are_refused(tmp_path, options, message):
    with pytest.raises(ilfkit.InputError, match=message):
        component(tmp_path, options)


@pytest.mark.parametrize(
    ("options", "mean"),
    [
        ("mean = 0.000001\ncontagion = 1e-9", 1e-6),
        ("mean = 1_000_000\ncontagion = 1_000", 1e6),
        ('model = "poisson"\nmean = 1_000_000', 1e6),
        (MIXTURE + "means = [0, 500]\ncontagions = [0, 1]\nweights = [0.9, 0.1]", 50),
        (DECLARED + str([0] * 1_000 + [1]), 1_000),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_the_guard_passes_our_models_at_their_extremes(tmp_path, options, mean):
    count = component(tmp_path, options)
    check_frequency(count)
    assert GuardedFrequency(count).mean == pytest.approx(mean)


@pytest.mark.parametrize(
    ("mean", "pgf", "message"),
    [
        (0, lambda z: z**0, "a mean of 0"),
        (-1, lambda z: z, "negative value for the mean"),
        (np.inf, lambda z: z, "infinity for the mean"),
        ("1", lambda z: z, "in place of numbers for the mean"),
        (1, lambda z: None, "in place of numbers for the pgf"),
        (1, lambda z: z[1:], "wrong shape"),
        (1, lambda z: z * np.nan, "NaN"),
        (1, lambda z: 1 / 0, "ZeroDivisionError"),
        (1, lambda z: 0.9 * z, "sum to 0.9"),
        (1, lambda z: 1.1 * z, "can't be above 1"),
        (2.00001, lambda z: z**2, "slope at 1 is 2"),
        (1, lambda z: z.real, "slope at 1 is 0"),
        (1.48, lambda z: 0.5 * z - 0.01 * z**2 + 0.25 * z**4 + 0.26, "negative probability"),
        (0.5, lambda z: z**0.5, "negative probability|aren't real"),
    ],
)
def test_the_guard_names_a_broken_model(tmp_path, mean, pgf, message):
    broken = attrs.evolve(component(tmp_path), model=SimpleNamespace(mean=mean, pgf=pgf))
    with pytest.raises(ilfkit.InputError, match=f'frequency model "negative_binomial" .* shops .*({message})'):
        check_frequency(broken)


def usages(*models):
    names = ["Shops", "Farms"]
    return [SimpleNamespace(name=name, model=model) for name, model in zip(names, models, strict=True)]


def explanation(*models):
    tables = []
    for usage in usages(*models):
        facts = usage.model.facts(usage) if hasattr(usage.model, "facts") else {}
        tables.append({"name": usage.name, "options": plain(usage.model), "facts": facts})
    templates = Templates(None)
    templates.supplied["count.md"] = TemplateSource(models[0].explanation.read_text("utf-8"), "count")
    variables = {"tables": tables, "options": shared_options(usages(*models)), "exhibit": "Exhibit 7"}
    return templates.render("count.md", variables).strip()


@pytest.mark.parametrize(
    ("shops", "farms", "alike", "apart"),
    [
        (NegativeBinomial(2, 0.5), NegativeBinomial(2, 0), "is 2 and the contagion is 0.5.", "contagion is 0."),
        (Poisson(0.05), Poisson(3), "The mean is 0.05.", "For Farms, the mean is 3."),
        (MIXED, MIXED.with_mean(1), "The expected number is 2.7.", "For Farms, the expected number is 1."),
        (DeclaredCount((0, 0.75, 0.25)), DeclaredCount((0, 1)), "is 1.25.", "For Farms, the expected number is 1."),
    ],
)
def test_one_paragraph_states_the_count(shops, farms, alike, apart):
    same = explanation(shops, shops)
    different = explanation(shops, farms)
    assert alike in same
    assert "Shops" not in same
    assert f"{apart}\n" in different
    assert "For Shops" in different
    assert "\n\n" not in same + different


def test_tables_with_one_count_share_a_grid():
    [together] = MixedNegativeBinomial.exhibits(usages(MIXED, MIXED))
    [grid] = together.parts
    assert grid.title == "Shops; Farms"
    assert [cell.value for cell in grid.rows[1]] == [8, 2, 0.3]

    [apart] = DeclaredCount.exhibits(usages(DeclaredCount((0, 0.75, 0.25)), DeclaredCount((0, 1))))
    assert [grid.title for grid in apart.parts] == ["Shops", "Farms"]
    assert [cell.value for cell in apart.parts[0].rows[2]] == ["2", 0.25]
