"""A 10 x 10 grid of pairs beside the `aggregate` package, for speed and accuracy: python tests/benchmarks/pairs.py

Needs the `benchmark` extra. Exits with 1 unless ilfkit is ten times as fast and no less accurate.
"""

import sys
import time

import aggregate
import numpy as np

from ilfkit.pricing.compound import pair_las
from ilfkit_iso.severity import MixedExponential
from ilfkit_textbook.frequency import NegativeBinomial

HEAVY = MixedExponential(
    (4583, 22_507, 90_214, 466_903, 1_437_391, 3_812_299, 8_052_891, 20_027_937, 100_000_000),
    (0.774402, 0.156692, 0.0472, 0.016533, 0.003717, 0.000927, 0.000314, 0.000167, 0.000048),
)
CONTAGION = 0.5
LIMITS = 1000.0 * np.array([100, 200, 250, 300, 400, 500, 750, 1000, 1500, 2000])
AGGREGATES = 1000.0 * np.array([2000, 2500, 3000, 3500, 4000, 5000, 6000, 7000, 8000, 10_000])


def ours(mean):
    count = NegativeBinomial(mean, CONTAGION)
    limits, aggregates = np.meshgrid(LIMITS, AGGREGATES, indexing="ij")
    return pair_las(HEAVY.las, count.pgf, mean, limits.ravel(), aggregates.ravel()).reshape(limits.shape)


def theirs(mean):
    """One distribution for each limit, at the package's default of 2^16 buckets.

    200 is the finest round bucket that reaches the highest aggregate, and every limit falls on it. The class is
    called directly and its probabilities are summed here, which spares it its parser and its table of results.
    """
    rows = []
    for limit in LIMITS:
        total = aggregate.Aggregate(
            "policy",
            exp_en=mean,
            exp_limit=limit,
            exp_attachment=0,
            sev_name="expon",
            sev_scale=list(HEAVY.means),
            sev_wt=list(HEAVY.weights),
            freq_name="gamma",
            freq_a=CONTAGION**0.5,
        )
        total.update(log2=16, bs=200)
        rows.append(limited_sums(total.agg_density, 200) / mean)
    return np.array(rows)


def limited_sums(probabilities, step):
    survival = 1 - np.cumsum(probabilities)
    return step * np.cumsum(survival)[np.rint(AGGREGATES / step).astype(int) - 1]


def on_a_fine_grid(mean, step):
    """Claims rounded to the step, from survival. The transform is too long for anything to wrap around."""
    length = round(80_000_000 / step)
    rows = []
    for limit in LIMITS:
        survival = HEAVY.survival(np.arange(step / 2, limit, step))
        claim = np.fft.rfft(-np.diff(survival, prepend=1, append=0), length)
        total = np.fft.irfft((1 + CONTAGION * mean * (1 - claim)) ** (-1 / CONTAGION))
        rows.append(limited_sums(total, step) / mean)
    return np.array(rows)


def reference(mean):
    """The error of rounding goes with the square of the step, so two steps remove it."""
    return (4 * on_a_fine_grid(mean, 50) - on_a_fine_grid(mean, 100)) / 3


def compare(mean):
    truth = reference(mean)
    seconds = {ours: [], theirs: []}
    errors = {}
    for method in [ours, theirs] * 3:
        start = time.process_time()
        figures = method(mean)
        seconds[method].append(time.process_time() - start)
        errors[method] = np.abs(figures / truth - 1).max()
    ratio = min(seconds[theirs]) / min(seconds[ours])
    print(
        f"mean {mean:g}: {min(seconds[ours]):.3f} s against {min(seconds[theirs]):.3f} s, {ratio:.0f} times as fast; "
        f"worst error {errors[ours]:.1e} against {errors[theirs]:.1e}",
        flush=True,
    )
    return ratio >= 10 and errors[ours] <= errors[theirs]


if __name__ == "__main__":
    met = [compare(mean) for mean in (0.5, 5, 50)]
    sys.exit(0 if all(met) else 1)
