"""Run the chosen engine on prepared data. Nothing after this module asks which one ran."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from jara.core.errors import InputError, Note
from jara.core.intervals import Integers
from jara.core.parallel import Progress
from jara.core.preloading import call_preloaded, stop_preloading
from jara.engines.jags.installation import require_jags
from jara.engines.jags.model_text import JagsError, explain
from jara.engines.model import Draws, Schedule, check_memory, fits_in_memory
from jara.engines.options import FAST_ENGINE
from jara.engines.r_stream import RStream
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.posterior import Posterior
from jara.trend.preparation import Prepared

# Beyond this many draws, a longer JAGS run is thinned more instead of growing.
ENOUGH_DRAWS = 10_000
# A run of more values than this needs its memory more than a head start, and sending them from a worker doubles it.
MOST_SENT = 12_000_000


def open_stream(settings: Settings) -> RStream:
    """Return R's random stream, at the settings' seed or saved state."""
    if not settings.r_state:
        assert settings.seed is not None
        return RStream.from_seed(settings.seed)
    from jara.tables.formats.rfiles import read_r_objects

    objects = read_r_objects(settings.r_state)
    state = np.ma.filled(np.ma.asanyarray(objects.get(".Random.seed", next(iter(objects.values()), ()))), -(2**31))
    if state.dtype.kind not in "iuf":
        raise InputError(f'{settings.r_state} holds no random state. Save one with saveRDS(.Random.seed, "Seed.rds").')
    return RStream.from_state(state.astype(np.int64), settings.r_state)


def check_feasible(prepared: Prepared, settings: Settings) -> None:
    """Refuse, before any sampling, a run that this machine cannot do."""
    check_memory(values_per_draw(prepared), settings.chains * settings.draws)


def load_engine(settings: Settings, progress: Progress) -> tuple[Note, ...]:
    """Do the start-up that all fits in a process share, and return any notes on how the engine runs here."""
    if settings.engine == "jags":
        require_jags(settings.jags_program)
        return ()
    return call_preloaded(FAST_ENGINE, "compile_kernels", quiet=not progress)


def posteriors(
    prepared: Prepared, settings: Settings, stream: RStream, progress: Progress
) -> Generator[Posterior, None, None]:
    """Yield the posterior, then under ``until_converged`` ever longer ones for as long as the caller asks."""
    check_feasible(prepared, settings)
    engine_notes = load_engine(settings, progress)
    schedules = list(_schedules(prepared, settings))
    run = _run_jags if settings.engine == "jags" else _run_fast
    with closing(run(prepared, settings, schedules, stream, progress)) as runs:
        for schedule, (draws, order, resample) in zip(schedules, runs, strict=True):
            yield Posterior(
                settings=settings,
                prepared=prepared,
                schedule=schedule,
                draws=_unscaled(draws, prepared),
                order=order,
                resample=resample,
                engine_notes=engine_notes,
            )


# For each schedule: the draws, their shuffled order, and the resample of mixed trends (see `Posterior`).
Run = Generator[tuple[Draws, Integers, Integers | None], None, None]


def _run_jags(
    prepared: Prepared, settings: Settings, schedules: list[Schedule], stream: RStream, progress: Progress
) -> Run:
    from jara.engines.jags.trend import sample

    runs = sample(
        prepared.model,
        schedules,
        stream,
        jobs=settings.cores,
        progress=progress,
        model_file=settings.model_file,
        jags_program=settings.jags_program,
    )
    try:
        for draws in runs:
            yield draws, *_shuffle(draws.deviance.size, len(prepared.series), settings, stream)
    except JagsError as error:
        raise explain(error, prepared.years.tolist(), prepared.series, settings.model_file) from None
    finally:
        runs.close()


def pass_over(prepared: Prepared, settings: Settings, stream: RStream) -> None:
    """Use up the random numbers that R would spend on a fit. JAGS takes none of them, so nothing is sampled."""
    from jara.engines.jags.trend import initial_values

    for _ in range(settings.chains):
        initial_values(prepared.model, stream)
    _shuffle(settings.chains * settings.draws, len(prepared.series), settings, stream)


def _shuffle(count: int, series: int, settings: Settings, stream: RStream) -> tuple[Integers, Integers | None]:
    """R's order of the draws, and after that its resample of mixed trends."""
    order = stream.permutation(count)
    if not KINDS[settings.model].resamples:
        return order, None
    return order, stream.indices(series, series * count).reshape(series, -1)[:, np.argsort(order)]


def _run_fast(
    prepared: Prepared, settings: Settings, schedules: list[Schedule], stream: RStream, progress: Progress
) -> Run:
    if values_per_draw(prepared) * settings.chains * settings.draws > MOST_SENT:
        stop_preloading()
    seed = stream.new_seed()
    series = len(prepared.series)
    for schedule in schedules:
        draws: Draws = call_preloaded(
            FAST_ENGINE,
            "sample",
            prepared.model,
            chains=schedule.chains,
            draws=schedule.draws,
            seed=seed,
            jobs=settings.cores,
            quiet=not progress,
        )
        random = np.random.default_rng(stream.new_seed())
        count = draws.deviance.size
        yield (
            draws,
            random.permutation(count),
            random.integers(series, size=(series, count)) if KINDS[settings.model].resamples else None,
        )


def _schedules(prepared: Prepared, settings: Settings) -> Iterator[Schedule]:
    """Yield R-JARA's schedule, then under ``until_converged`` each doubling that the limits allow."""
    legacy = settings.warmup == "legacy"
    schedule = Schedule(
        chains=settings.chains,
        adaptation=settings.burn_in if legacy else 100,
        burn_in=0 if legacy else max(settings.burn_in, settings.iterations // 2),
        draws=settings.draws,
        thin=settings.thin,
    )
    yield schedule
    while settings.until_converged and settings.burn_in + 2 * schedule.draws * schedule.thin <= settings.max_iterations:
        if settings.engine == "jags" and schedule.chains * schedule.draws >= ENOUGH_DRAWS:
            schedule = replace(schedule, thin=2 * schedule.thin)
        else:
            schedule = replace(schedule, draws=2 * schedule.draws)
        if not fits_in_memory(values_per_draw(prepared), schedule.chains * schedule.draws):
            return
        yield schedule


def values_per_draw(prepared: Prepared) -> int:
    """Return about how many numbers one draw holds: for each year, the series, the trends and their total."""
    return len(prepared.years) * (len(prepared.series) + len(prepared.model.first_level) + 1)


def _unscaled(draws: Draws, prepared: Prepared) -> Draws:
    """Return the draws in each series' original units."""
    if (prepared.scale == 1).all():
        return draws
    scale = prepared.scale[:, None, None]
    return replace(draws, predicted=draws.predicted / scale, catchability=draws.catchability / scale)
