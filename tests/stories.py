"""Simulated stories of awkward data, each with its true category, and the rule for when a verdict misleads.

Sizes, lengths and noise are random. A story is ``settled`` if the table alone shows what happened. In the others a
question that offers the truth, or an undecided verdict, is right too.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import jara
from jara.redlist.categories import category_of
from jara.redlist.criteria import ORDER
from jara.redlist.rules import Rules

LAST_YEAR = 2022
SAMPLING = {"chains": 2, "iterations": 1000, "burn_in": 0, "thin": 1, "jobs": 1, "progress": False}


@dataclass
class Story:
    counts: np.ndarray  # (years, series), up to LAST_YEAR
    left: float  # the true size at the window's end, as a share of that at its start
    options: dict = field(default_factory=dict)
    settled: bool = False

    @property
    def truth(self):
        return category_of(100 * (self.left - 1), Rules(near_threatened=True))

    @property
    def table(self):
        years = pd.RangeIndex(LAST_YEAR - len(self.counts) + 1, LAST_YEAR + 1, name="year")
        return pd.DataFrame(self.counts, years).add_prefix("series ")


class World:
    """The true sizes of a population, which a story may then alter before they are counted."""

    def __init__(self, random, left=1.0, series=1, census=False, smallest=200):
        self.random = random
        self.census = census
        self.generation = int(random.integers(4, 9))
        self.span = 3 * self.generation
        self.years = self.span + 1 + int(random.integers(0, 6))
        self.noise = random.uniform(0.03, 0.2)
        levels = smallest * np.exp(random.uniform(0, 4, series))
        course = left ** (np.arange(1 - self.years, 1) / self.span)
        self.sizes = np.outer(course, levels)

    def counts(self, gaps=0.15):
        """Counts with error, and with gaps anywhere but in the first year and the last."""
        errors = self.random.lognormal(0, self.noise, self.sizes.shape)
        counts = self.random.poisson(self.sizes * errors).astype(float)
        counts[1:-1][self.random.random(counts[1:-1].shape) < self.random.uniform(0, gaps)] = np.nan
        return counts

    def story(self, counts, settled=False, **options):
        totals = self.sizes.sum(axis=1)
        model = "census" if self.census else "relative"
        options |= {"model": model, "generation_length": self.generation}
        return Story(counts, totals[-1] / totals[-1 - self.span], options, settled)


def declining(random):
    return random.uniform(0.08, 0.6)


def any_world(random, left):
    census = bool(random.integers(2))
    return World(random, left, int(random.integers(2, 9) if census else random.integers(1, 4)), census)


def colonies(random, share):
    """A stable census whose first site holds this share of the animals."""
    world = World(random, series=int(random.integers(3, 13)), census=True, smallest=40)
    world.sizes[:, 0] = world.sizes[:, 1:].sum(axis=1) * share / (1 - share)
    return world


def steady_decline(random):
    world = any_world(random, random.choice([0.1, 0.33]))
    return world.story(world.counts(), settled=True)


def stable(random):
    world = any_world(random, random.uniform(1, 1.5))
    return world.story(world.counts(), settled=True)


def colony_lost_between_two_counts(random):
    world = colonies(random, random.uniform(0.6, 0.95))
    world.sizes[-random.integers(1, world.span) :, 0] = 0
    counts = world.counts()
    start = world.years - 1 - world.span
    counts[:, 0] = np.nan
    counts[[start, -1], 0] = np.round(world.sizes[[start, -1], 0])
    return world.story(counts, settled=True)


def colony_lost_lately(random):
    world = colonies(random, random.uniform(0.6, 0.95))
    world.sizes[-random.integers(1, 5) :, 0] *= random.choice([0, 0.01, 0.1])
    return world.story(world.counts(), settled=True)


def colony_founded(random):
    """The old sites halve or worse, and a new one more than makes up for it."""
    world = World(random, declining(random), int(random.integers(3, 9)), census=True)
    world.sizes[:, 0] = 0
    world.sizes[-random.integers(1, 8) :, 0] = 1.2 * world.sizes[-1 - world.span].sum()
    return world.story(world.counts(), settled=True)


def colony_moved(random):
    world = colonies(random, random.uniform(0.5, 0.9))
    years = random.integers(1, 5)
    world.sizes[-years:, 1] += world.sizes[-years:, 0]
    world.sizes[-years:, 0] = 0
    return world.story(world.counts(), settled=True)


def every_site_crashes(random):
    world = World(random, series=int(random.integers(2, 9)), census=True)
    world.sizes[-random.integers(1, 4) :] *= random.uniform(0.02, 0.3)
    return world.story(world.counts(), settled=True)


def indices_crash_together(random):
    world = World(random, series=int(random.integers(2, 4)))
    world.sizes[-random.integers(1, 3) :] *= random.uniform(0.02, 0.3)
    return world.story(world.counts(), settled=True)


def one_index_crashes(random):
    world = World(random)
    world.sizes[-random.integers(1, 3) :] *= random.uniform(0.02, 0.3)
    return world.story(world.counts() * random.choice([1, 0.0137]))


def crash_and_recovery(random):
    world = any_world(random, 1)
    crash = world.years - world.span + int(random.integers(2, 5))
    world.sizes[crash : crash + 6] *= np.geomspace(random.uniform(0.03, 0.2), 1, 6)[:, None]
    return world.story(world.counts(), settled=True)


def tenfold_slip(random):
    """In the largest series, at the end of the window where it does most harm."""
    is_declining = random.random() < 0.6
    world = any_world(random, declining(random) if is_declining else 1)
    counts = world.counts()
    at_end = bool(random.integers(2))
    row = -1 if at_end else -1 - world.span
    largest = world.sizes[-1].argmax()
    counts[row, largest] = np.round(world.sizes[row, largest] * (10 if at_end == is_declining else 0.1))
    return world.story(counts)


def nines_for_not_counted(random):
    world = World(random, declining(random), smallest=20)
    counts = world.counts(gaps=0)
    mark = 10 ** np.ceil(np.log10(2 * counts.max())) - 1
    counts[[-1, *random.choice(np.arange(-6, -1), random.integers(0, 3), replace=False)]] = mark
    return world.story(counts)


def zero_for_a_missed_year(random):
    world = any_world(random, random.uniform(1, 1.3))
    counts = world.counts()
    counts[-random.integers(1, 4)] = 0
    return world.story(counts)


def zeros_before_counting(random):
    world = any_world(random, random.uniform(0.08, 0.35))
    counts = world.counts()
    counts[: world.years - world.span + random.integers(0, world.span // 3)] = 0
    return world.story(counts)


def zeros_after_counting(random):
    world = any_world(random, random.uniform(1, 1.3))
    counts = world.counts()
    counts[-random.integers(1, 5) :] = 0
    return world.story(counts)


def dwindles_to_none(random):
    world = World(random, 1e-3, smallest=1)
    world.sizes *= random.uniform(80, 400) / world.sizes[-1 - world.span]
    world.sizes[-2:] = 0
    return world.story(world.counts(), settled=True)


def irruptive(random):
    """It breeds in some years only, with no trend, and not in the last."""
    world = World(random, smallest=5)
    counts = world.counts(gaps=0)
    is_skipped = random.random(world.years) < random.uniform(0.4, 0.7)
    is_skipped[[0, -3]] = False
    is_skipped[-2:] = True
    counts[is_skipped] = 0
    return world.story(counts)


def few_flat_counts(random):
    world = World(random)
    return world.story(world.counts(gaps=0)[-random.integers(3, 6) :])


def small_and_stable(random):
    world = World(random, smallest=1)
    size = int(random.integers(2100, 9000))
    world.sizes *= size / world.sizes[-1]
    world.noise = random.uniform(0.01, 0.08)
    return world.story(world.counts(), mature_individuals=size, largest_subpopulation=size)


def cycle(random):
    world = any_world(random, random.choice([1.2, 0.1]))
    period = int(random.integers(2, 6))
    swing = np.geomspace(1, random.uniform(8, 300), period)
    phases = (np.arange(world.years) + random.integers(period)) % period
    counts = np.round(world.counts() * swing[phases, None])
    return world.story(counts)


STORIES = [
    steady_decline, stable, colony_lost_between_two_counts, colony_lost_lately, colony_founded, colony_moved,
    every_site_crashes, indices_crash_together, one_index_crashes, crash_and_recovery, tenfold_slip,
    nines_for_not_counted, zero_for_a_missed_year, zeros_before_counting, zeros_after_counting, dwindles_to_none,
    irruptive, few_flat_counts, small_and_stable, cycle,
]  # fmt: skip


def told(kind, seed):
    """Return the story of this kind and seed, and its verdict."""
    story = kind(np.random.default_rng([seed, *kind.__name__.encode()]))
    return story, assessed(story)


def assessed(story, **answer):
    return jara.assess(story.table, seed=1, sensitivity=False, **SAMPLING, **story.options | answer)


def is_far(status, truth):
    return abs(ORDER.index(status) - ORDER.index(truth)) >= 2


def misleads(story, verdict):
    """Whether the verdict is two or more categories from the truth, with nothing that excuses it.

    A question counts only if one of its answers, given and run, comes within one category.
    """
    if not is_far(verdict.status, story.truth):
        return False
    if story.settled:
        return True
    if verdict.summary().get("undecided"):
        return False
    answers = (reading.keywords for question in verdict.questions for reading in question.readings[1:])
    return all(is_far(assessed(story, **answer).status, story.truth) for answer in answers)
