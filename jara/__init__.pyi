# Written by `make docs` from the commands' declarations. Do not edit.
# fmt: off
# ruff: noqa
from collections.abc import Callable
from collections.abc import Sequence
from os import PathLike
from pandas import DataFrame
from pathlib import Path
from typing import Any
from jara.assessment.verdict import Verdict as Verdict
from jara.trend.result import Fit as Fit
from jara.workflows.hindcast.hindcasting import Hindcast as Hindcast
from jara.workflows.run.regions import Pooled as Pooled
from jara.workflows.run.pooled_verdict import PooledVerdict as PooledVerdict
from jara.workflows.run.study import Study as Study
from jara.workflows.audit.result import Audit as Audit
from jara.workflows.audit.result import Audits as Audits
from jara.workflows.batch.assessing import Batch as Batch
from jara.catch.result import CountFit as CountFit
from jara.indicators.lpi.result import LivingPlanetIndex as LivingPlanetIndex
from jara.indicators.rfp.computing import FishingPressure as FishingPressure
from jara.indicators.rli.computing import RedListIndex as RedListIndex
from jara.indicators.stocks.computing import StockStatus as StockStatus
from jara.workflows.simulate.simulating import Simulation as Simulation
from jara.redlist.life_history import LifeHistory as LifeHistory
from jara.trend.table_check import TableCheck as TableCheck
from jara.core.intervals import Interval as Interval
from jara.core.errors import JaraError as JaraError
from jara.core.errors import InputError as InputError
from jara.core.errors import FitError as FitError
from jara.core.errors import NotConvergedError as NotConvergedError
from jara.core.errors import JaraWarning as JaraWarning

__version__: str
__all__ = ['assess', 'Verdict', 'fit', 'Fit', 'hindcast', 'Hindcast', 'run', 'Pooled', 'PooledVerdict', 'Study', 'audit', 'Audit', 'Audits', 'batch', 'Batch', 'counts', 'CountFit', 'lpi', 'LivingPlanetIndex', 'rfp', 'FishingPressure', 'rli', 'RedListIndex', 'stocks', 'StockStatus', 'simulate', 'Simulation', 'life_history', 'LifeHistory', 'load', 'report', 'check', 'TableCheck', 'example', 'Interval', 'JaraError', 'InputError', 'FitError', 'NotConvergedError', 'JaraWarning']

def assess(
    data: PathLike[str] | DataFrame | str | None = None,
    *,
    se: PathLike[str] | DataFrame | str | None = None,
    progress: bool | Callable[[str, int, int], None] = True,
    generation_length: float | str | None = None,
    model: str = 'relative',
    assessment_year: int | None = None,
    mature_individuals: float | str | None = None,
    criteria: Sequence[str] | str | None = None,
    column: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    cycle: int | None = None,
    name: str | None = None,
    seed: int | None = None,
    basis: str = 'b',
    risk_tolerance: float = 0.5,
    sensitivity: bool = True,
    sis: str | None = None,
    pattern: str = 'exponential',
    pattern_before: str | None = None,
    pattern_after: str | None = None,
    rate_prior: str = 'vague',
    sites: str = 'shared',
    change: str = 'ends',
    subpopulations: PathLike[str] | str | None = None,
    continuing_decline: str | None = None,
    largest_subpopulation: float | str | None = None,
    extreme_fluctuations: bool = False,
    regional_adjustment: int = 0,
    listed_as: str | None = None,
    start_year: int | None = None,
    end_year: int | None = None,
    min_observation_error: float | None = None,
    variance_weighting: Sequence[int] | int | str = 'equal',
    process_error: float | None = None,
    process_limits: Sequence[float] | float | None = None,
    process_prior: Sequence[float] = (0.001, 0.001),
    timeblock: int | None = None,
    projection_shape: float | str = 'theta10',
    ceiling: Sequence[float] | float = 5.0,
    projection_rate: int | str | None = None,
    depletion_prior: Sequence[float] = (0.25, 0.1),
    depletion_year: Sequence[int] | int | None = None,
    depletion_by_site: Sequence[float] | float | None = None,
    credibility: float = 0.95,
    engine: str = 'fast',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    strict: bool = False,
    until_converged: bool = False,
    max_iterations: int = 250000,
    silent: bool = False,
    jagsdir: str | None = None,
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    **settings: Any
) -> Verdict:
    """Assess a population by the Red List's rules, on the fast engine by default. Writes no file.

    ``data`` and ``se`` are as in `jara.fit`. Only ``subpopulations`` with stated reductions can do
    without ``data``. The generation length is required::

        verdict = jara.assess("counts.csv", model="census", generation_length=10, assessment_year=2025)
        verdict.code, verdict.range, verdict.text
        verdict.save("results")

    Start here:
        generation_length=None: Required: a number, or LOW-HIGH,BEST, of which the best decides. jara
            life-history can work it out. R's name is GL.
        model='relative': relative: indices of one population. census: counts of separate sites, summed.
            R's name is model.type.
        assessment_year=None: The present, which anchors every window; the last observed year by
            default.
        mature_individuals=None: The population's size, for C and D: a number, or LOW-HIGH,BEST.
        criteria=None: The criteria that count: some of A1, A2, A3, A4, C1, C2 and D. By default A2,
            with C and D where a size is given.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        cycle=None: For a population that cycles, fit the means of whole cycles of this many years. 1
            says that it does not cycle.
        name=None: Names the assessment and its files; the table's name by default. R's name is
            assessment.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    The verdict:
        basis='b': What the reduction rests on: a direct observation, b an index, c range or habitat, d
            exploitation, e introduced taxa and the like.
        risk_tolerance=0.5: A category is met once it has this probability. Lower is more precautionary:
            the Guidelines suggest 0.40 to 0.49.
        sensitivity=True: Also refit with one thing changed at a time.
        sis=None: Write sis.zip for IUCN's SIS Connect, for this taxon.

    Beyond the data:
        pattern='exponential': Beyond the data, assume a constant rate (exponential), a straight line in
            numbers (linear) or no change (flat).
        pattern_before=None: The pattern before the data alone.
        pattern_after=None: The pattern after the data alone.
        rate_prior='vague': vague: the observed rate continues. typical: it is drawn towards the rates
            of real populations, which scores better on average but misses many threatened cases.

    Sites, subpopulations and cycles:
        sites='shared': For a census. shared: the sites have a trend in common, and each departs from
            it. separate: a trend for each site, as in R-JARA.
        change='ends': ends: compare the two ends of the window. trend: for a population that cycles,
            apply the slope of all the years to it.
        subpopulations=None: A table with a row for each subpopulation that needs one: its name, and any
            of pattern_before, pattern_after, reduction, generation_length, size and share.

    Small populations:
        continuing_decline=None: For C1 and C2. By default it must be 90% likely, over the last
            generation or the last three.
        largest_subpopulation=None: For C2a, the mature individuals in the largest subpopulation.
        extreme_fluctuations=False: For C2b: the number of mature individuals swings tenfold.

    Changes of category, and regional lists:
        regional_adjustment=0: For a national or regional list, move the category down (-1, -2) or up
            (1, 2) for exchange with populations outside.
        listed_as=None: The present category, for the five-year rule.

    What is assessed:
        start_year=None: Leave out earlier years. R's name is start.year.
        end_year=None: Leave out later years. R's name is end.year.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.
        variance_weighting='equal': Extra observation variance: equal (one for all series), model (one
            each), fixed (none), or a group number for each series. R's name is variance.weighting.
        process_error=None: Fix the process error instead of estimating it. R's name is
            sigma.proc.fixed.
        process_limits=None: Where the penalty on the process error starts, and optionally the bounds of
            a yearly deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5. R's name is
            proc.pen.
        process_prior=(0.001, 0.001): Gamma prior of the process precision.
        timeblock=None: Let the mean rate differ from this year on.

    Projection:
        projection_shape='theta10': How projected growth slows: theta10, logistic, a theta of your own,
            or ceiling. R's name is proj.mod.
        ceiling=5.0: With the ceiling shape, growth stops at this multiple of the peak: one, or one for
            each site. R's name is Ks.
        projection_rate=None: After the data, carry on the mean rate of the last three generations
            (GL3), of the last one (GL1), of all years, or of a given year onwards. The default is GL3,
            but all with sites separate, and with timeblock all the years of the later block. R's name
            is proj.r.
        depletion_prior=(0.25, 0.1): Log-normal prior of peak abundance as a share of carrying capacity.
            R's name is pk.prior.
        depletion_year=None: Take that peak from these years; all by default. R's name is pk.yr.
        depletion_by_site=None: That prior's median for each site of a census. R's name is pk.i.

    Categories and intervals:
        credibility=0.95: The probability inside each interval.

    Sampling:
        engine='fast': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
        strict=False: Fail, with exit code 3, if the chains have not converged.
        until_converged=False: Keep doubling the chains until they converge or reach max_iterations.
        max_iterations=250000: The longest chain that until_converged may run.

    Repeating R-JARA:
        silent=False: R's way to hide the progress bar.
        jagsdir=None: Accepted for R's sake; no model file is left behind.

    Reading the table:
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.
    """

def fit(
    data: PathLike[str] | DataFrame | str,
    *,
    se: PathLike[str] | DataFrame | str | None = None,
    progress: bool | Callable[[str, int, int], None] = True,
    generation_length: float | None = None,
    model: str = 'relative',
    start_year: int | None = None,
    end_year: int | None = None,
    column: Sequence[str] | str = (),
    name: str | None = None,
    engine: str = 'jags',
    seed: int | None = None,
    scenario: str = 's1',
    window: str = 'jara',
    peel: int = 0,
    reference_years: Sequence[int] | int | None = None,
    min_observation_error: float | None = None,
    variance_weighting: Sequence[int] | int | str = 'equal',
    process_error: float | None = None,
    process_limits: Sequence[float] | float | None = None,
    process_prior: Sequence[float] = (0.001, 0.001),
    timeblock: int | None = None,
    projection_shape: float | str = 'theta10',
    ceiling: Sequence[float] | float = 5.0,
    projection_rate: int | str = 'all',
    projection_years: int | None = None,
    stochastic_projection: bool = False,
    depletion_prior: Sequence[float] = (0.25, 0.1),
    depletion_year: Sequence[int] | int | None = None,
    depletion_by_site: Sequence[float] | float | None = None,
    mixed_scale: str = 'geomean',
    no_backcast_before: int | None = None,
    threshold: Sequence[float] | float = (1.0,),
    criterion: str = 'A2',
    near_threatened: bool = False,
    weak_least_concern: str = 'NT',
    credibility: float = 0.95,
    interval: str = 'highest-density',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    strict: bool = False,
    until_converged: bool = False,
    max_iterations: int = 250000,
    preset: str | None = None,
    warmup: str = 'current',
    r_state: PathLike[str] | str | None = None,
    as_r: bool = False,
    census_total: str = 'discounted',
    model_file: PathLike[str] | str | None = None,
    quickmcmc: bool = False,
    do_ppc: bool = False,
    silent: bool = False,
    jagsdir: str | None = None,
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    **settings: Any
) -> Fit:
    """Fit the trend model and assess the change over three generations. Writes no file.

    ``data`` is a path or DataFrame with a year column and a column for each series; ``se`` holds their
    log standard errors. The options below may also be given under R's names::

        fit = jara.fit("skate.csv", generation_length=12, seed=1)
        fit.status, fit.change.median
        fit.save("results")

    Changes to the data and poor convergence are raised as `JaraWarning` and kept in ``fit.warnings``.

    Start here:
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.
        model='relative': relative: indices of one population. census: counts of separate sites, summed.
            mixed.trends: separate populations, averaged. R's name is model.type.
        start_year=None: Leave out earlier years. R's name is start.year.
        end_year=None: Leave out later years. R's name is end.year.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        name=None: Names the assessment and its files; the table's name by default. R's name is
            assessment.
        engine='jags': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    What is assessed:
        scenario='s1': Names this run of the assessment.
        window='jara': jara: R-JARA's window, a year short of three generations. iucn: the longer of
            three generations and ten years.
        peel=0: Hide the last years' observations. R's name is peels.
        reference_years=None: Measure the state against these years; the first three by default. R's
            name is ref.yr.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.
        variance_weighting='equal': Extra observation variance: equal (one for all series), model (one
            each), fixed (none), or a group number for each series. R's name is variance.weighting.
        process_error=None: Fix the process error instead of estimating it. R's name is
            sigma.proc.fixed.
        process_limits=None: Where the penalty on the process error starts, and optionally the bounds of
            a yearly deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5. R's name is
            proc.pen.
        process_prior=(0.001, 0.001): Gamma prior of the process precision.
        timeblock=None: Let the mean rate differ from this year on.

    Projection:
        projection_shape='theta10': How projected growth slows: theta10, logistic, a theta of your own,
            or ceiling. R's name is proj.mod.
        ceiling=5.0: With the ceiling shape, growth stops at this multiple of the peak: one, or one for
            each site. R's name is Ks.
        projection_rate='all': Project the mean rate of all years, of the last generation (GL1), or of a
            given year onwards. R's name is proj.r.
        projection_years=None: Set the generation length so that about this many years are projected.
            R's name is proj.yrs.user.
        stochastic_projection=False: Add process error to the projection. R's name is proj.stoch.
        depletion_prior=(0.25, 0.1): Log-normal prior of peak abundance as a share of carrying capacity.
            R's name is pk.prior.
        depletion_year=None: Take that peak from these years; all by default. R's name is pk.yr.
        depletion_by_site=None: That prior's median for each site of a census. R's name is pk.i.

    Mixed trends:
        mixed_scale='geomean': How mixed trends are averaged: geomean, mean or median. R's name is
            mixed.scale.
        no_backcast_before=None: Before this year, mixed trends use a series only where it was observed.
            R's name is backcast.na.
        threshold=(1.0,): Mixed trends also report the share of series above these levels.

    Categories and intervals:
        criterion='A2': A1: a past decline whose causes have ceased. A2: any other past decline. A3: a
            future one. A4: one that spans past and future. R's name is criteria.
        near_threatened=False: Count the 10 points short of VU as Near Threatened. R's name is NT_opt.
        weak_least_concern='NT': The status when LC leads with under 50%.
        credibility=0.95: The probability inside each interval.
        interval='highest-density': highest-density: the narrowest interval, as in R-JARA. equal-tailed:
            as likely to miss on either side.

    Sampling:
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
        strict=False: Fail, with exit code 3, if the chains have not converged.
        until_converged=False: Keep doubling the chains until they converge or reach max_iterations.
        max_iterations=250000: The longest chain that until_converged may run.

    Repeating R-JARA:
        preset=None: Settings of published assessments: quick, iucn-2018, iucn-2019, iucn-2020,
            pacoureau-2021.
        warmup='current': legacy: the warm-up of R2jags 0.8-5 and older.
        r_state=None: An .rds file of R's .Random.seed, in place of a seed.
        as_r=False: Repeat R-JARA's faults, to compare with its results.
        census_total='discounted': plain: the sum of the sites, as in the scripts of 2018 and 2019,
            without R-JARA's discount for uncertain ones.
        model_file=None: Run a JAGS model that R-JARA wrote.
        quickmcmc=False: R's name for preset quick.
        do_ppc=False: Accepted for R's sake; the predictive check always runs. R's name is do.ppc.
        silent=False: R's way to hide the progress bar.
        jagsdir=None: Accepted for R's sake; no model file is left behind.

    Reading the table:
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.
    """

def hindcast(
    data: PathLike[str] | DataFrame | str,
    *,
    se: PathLike[str] | DataFrame | str | None = None,
    progress: bool = True,
    generation_length: float | None = None,
    model: str = 'relative',
    peels: Sequence[int] | int = (0, 1, 2, 3, 4, 5),
    column: Sequence[str] | str = (),
    engine: str = 'jags',
    seed: int | None = None,
    drop_years: bool = True,
    speedup: bool = True,
    name: str | None = None,
    scenario: str = 's1',
    start_year: int | None = None,
    end_year: int | None = None,
    window: str = 'jara',
    reference_years: Sequence[int] | int | None = None,
    min_observation_error: float | None = None,
    variance_weighting: Sequence[int] | int | str = 'equal',
    process_error: float | None = None,
    process_limits: Sequence[float] | float | None = None,
    process_prior: Sequence[float] = (0.001, 0.001),
    timeblock: int | None = None,
    projection_shape: float | str = 'theta10',
    ceiling: Sequence[float] | float = 5.0,
    projection_rate: int | str = 'all',
    projection_years: int | None = None,
    stochastic_projection: bool = False,
    depletion_prior: Sequence[float] = (0.25, 0.1),
    depletion_year: Sequence[int] | int | None = None,
    depletion_by_site: Sequence[float] | float | None = None,
    mixed_scale: str = 'geomean',
    no_backcast_before: int | None = None,
    threshold: Sequence[float] | float = (1.0,),
    criterion: str = 'A2',
    near_threatened: bool = False,
    weak_least_concern: str = 'NT',
    credibility: float = 0.95,
    interval: str = 'highest-density',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    strict: bool = False,
    until_converged: bool = False,
    max_iterations: int = 250000,
    preset: str | None = None,
    warmup: str = 'current',
    r_state: PathLike[str] | str | None = None,
    as_r: bool = False,
    census_total: str = 'discounted',
    model_file: PathLike[str] | str | None = None,
    quickmcmc: bool = False,
    do_ppc: bool = False,
    silent: bool = False,
    jagsdir: str | None = None,
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    **settings: Any
) -> Hindcast:
    """Refit without the last years, for each of ``peels``. ``data`` and ``se`` are as in `jara.fit`.

    Start here:
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.
        model='relative': relative: indices of one population. census: counts of separate sites, summed.
            mixed.trends: separate populations, averaged. R's name is model.type.
        peels=(0, 1, 2, 3, 4, 5): How many last years each fit goes without.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        engine='jags': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    Peels:
        drop_years=True: Drop those years. Otherwise they stay, with their observations hidden. R's name
            is rm.yr.
        speedup=True: After the first fit, run 3 unthinned chains of 4,500 iterations.

    What is assessed:
        name=None: Names the assessment and its files; the table's name by default. R's name is
            assessment.
        scenario='s1': Names this run of the assessment.
        start_year=None: Leave out earlier years. R's name is start.year.
        end_year=None: Leave out later years. R's name is end.year.
        window='jara': jara: R-JARA's window, a year short of three generations. iucn: the longer of
            three generations and ten years.
        reference_years=None: Measure the state against these years; the first three by default. R's
            name is ref.yr.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.
        variance_weighting='equal': Extra observation variance: equal (one for all series), model (one
            each), fixed (none), or a group number for each series. R's name is variance.weighting.
        process_error=None: Fix the process error instead of estimating it. R's name is
            sigma.proc.fixed.
        process_limits=None: Where the penalty on the process error starts, and optionally the bounds of
            a yearly deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5. R's name is
            proc.pen.
        process_prior=(0.001, 0.001): Gamma prior of the process precision.
        timeblock=None: Let the mean rate differ from this year on.

    Projection:
        projection_shape='theta10': How projected growth slows: theta10, logistic, a theta of your own,
            or ceiling. R's name is proj.mod.
        ceiling=5.0: With the ceiling shape, growth stops at this multiple of the peak: one, or one for
            each site. R's name is Ks.
        projection_rate='all': Project the mean rate of all years, of the last generation (GL1), or of a
            given year onwards. R's name is proj.r.
        projection_years=None: Set the generation length so that about this many years are projected.
            R's name is proj.yrs.user.
        stochastic_projection=False: Add process error to the projection. R's name is proj.stoch.
        depletion_prior=(0.25, 0.1): Log-normal prior of peak abundance as a share of carrying capacity.
            R's name is pk.prior.
        depletion_year=None: Take that peak from these years; all by default. R's name is pk.yr.
        depletion_by_site=None: That prior's median for each site of a census. R's name is pk.i.

    Mixed trends:
        mixed_scale='geomean': How mixed trends are averaged: geomean, mean or median. R's name is
            mixed.scale.
        no_backcast_before=None: Before this year, mixed trends use a series only where it was observed.
            R's name is backcast.na.
        threshold=(1.0,): Mixed trends also report the share of series above these levels.

    Categories and intervals:
        criterion='A2': A1: a past decline whose causes have ceased. A2: any other past decline. A3: a
            future one. A4: one that spans past and future. R's name is criteria.
        near_threatened=False: Count the 10 points short of VU as Near Threatened. R's name is NT_opt.
        weak_least_concern='NT': The status when LC leads with under 50%.
        credibility=0.95: The probability inside each interval.
        interval='highest-density': highest-density: the narrowest interval, as in R-JARA. equal-tailed:
            as likely to miss on either side.

    Sampling:
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
        strict=False: Fail, with exit code 3, if the chains have not converged.
        until_converged=False: Keep doubling the chains until they converge or reach max_iterations.
        max_iterations=250000: The longest chain that until_converged may run.

    Repeating R-JARA:
        preset=None: Settings of published assessments: quick, iucn-2018, iucn-2019, iucn-2020,
            pacoureau-2021.
        warmup='current': legacy: the warm-up of R2jags 0.8-5 and older.
        r_state=None: An .rds file of R's .Random.seed, in place of a seed.
        as_r=False: Repeat R-JARA's faults, to compare with its results.
        census_total='discounted': plain: the sum of the sites, as in the scripts of 2018 and 2019,
            without R-JARA's discount for uncertain ones.
        model_file=None: Run a JAGS model that R-JARA wrote.
        quickmcmc=False: R's name for preset quick.
        do_ppc=False: Accepted for R's sake; the predictive check always runs. R's name is do.ppc.
        silent=False: R's way to hide the progress bar.
        jagsdir=None: Accepted for R's sake; no model file is left behind.

    Reading the table:
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.
    """

def run(
    file: PathLike[str] | str,
    *,
    journal: PathLike[str] | str | None = None,
    progress: bool = True,
    assess: bool = False,
    assessment_year: int | None = None,
    pooling: str = 'area',
    engine: str = 'jags',
    seed: int | None = None,
    mature_individuals: float | str | None = None,
    basis: str = 'b',
    risk_tolerance: float = 0.5,
    pattern: str = 'exponential',
    pattern_before: str | None = None,
    pattern_after: str | None = None,
    rate_prior: str = 'vague',
    sites: str = 'shared',
    change: str = 'ends',
    cycle: int | None = None,
    continuing_decline: str | None = None,
    largest_subpopulation: float | str | None = None,
    extreme_fluctuations: bool = False,
    regional_adjustment: int = 0,
    generation_length: float | None = None,
    model: str = 'relative',
    name: str | None = None,
    scenario: str = 's1',
    start_year: int | None = None,
    end_year: int | None = None,
    window: str = 'jara',
    peel: int = 0,
    reference_years: Sequence[int] | int | None = None,
    min_observation_error: float | None = None,
    variance_weighting: Sequence[int] | int | str = 'equal',
    process_error: float | None = None,
    process_limits: Sequence[float] | float | None = None,
    process_prior: Sequence[float] = (0.001, 0.001),
    timeblock: int | None = None,
    projection_shape: float | str = 'theta10',
    ceiling: Sequence[float] | float = 5.0,
    projection_rate: int | str = 'all',
    projection_years: int | None = None,
    stochastic_projection: bool = False,
    depletion_prior: Sequence[float] = (0.25, 0.1),
    depletion_year: Sequence[int] | int | None = None,
    depletion_by_site: Sequence[float] | float | None = None,
    mixed_scale: str = 'geomean',
    no_backcast_before: int | None = None,
    threshold: Sequence[float] | float = (1.0,),
    criterion: str = 'A2',
    near_threatened: bool = False,
    weak_least_concern: str = 'NT',
    credibility: float = 0.95,
    interval: str = 'highest-density',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    strict: bool = False,
    until_converged: bool = False,
    max_iterations: int = 250000,
    preset: str | None = None,
    warmup: str = 'current',
    r_state: PathLike[str] | str | None = None,
    as_r: bool = False,
    census_total: str = 'discounted',
    model_file: PathLike[str] | str | None = None,
    quickmcmc: bool = False,
    do_ppc: bool = False,
    silent: bool = False,
    jagsdir: str | None = None,
    column: Sequence[str] | str = (),
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    **settings: Any
) -> PooledVerdict | Pooled | Study:
    """Assess and pool the regions of a TOML file, or run its fits in order. The options below override the file's.

    A study notes each finished fit in the file ``journal``, if given, and goes on from there when it is run again.

    Start here:
        assess=False: Follow the Red List's rules, as jara assess does, instead of R-JARA's.
        assessment_year=None: The present, which anchors every window; the last observed year by
            default.
        pooling='area': area: mix the regions' draws by their weights. population: average them by
            starting population size.
        engine='jags': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    The verdict:
        mature_individuals=None: The population's size, for C and D: a number, or LOW-HIGH,BEST.
        basis='b': What the reduction rests on: a direct observation, b an index, c range or habitat, d
            exploitation, e introduced taxa and the like.
        risk_tolerance=0.5: A category is met once it has this probability. Lower is more precautionary:
            the Guidelines suggest 0.40 to 0.49.

    Beyond the data:
        pattern='exponential': Beyond the data, assume a constant rate (exponential), a straight line in
            numbers (linear) or no change (flat).
        pattern_before=None: The pattern before the data alone.
        pattern_after=None: The pattern after the data alone.
        rate_prior='vague': vague: the observed rate continues. typical: it is drawn towards the rates
            of real populations, which scores better on average but misses many threatened cases.

    Sites, subpopulations and cycles:
        sites='shared': For a census. shared: the sites have a trend in common, and each departs from
            it. separate: a trend for each site, as in R-JARA.
        change='ends': ends: compare the two ends of the window. trend: for a population that cycles,
            apply the slope of all the years to it.
        cycle=None: For a population that cycles, fit the means of whole cycles of this many years. 1
            says that it does not cycle.

    Small populations:
        continuing_decline=None: For C1 and C2. By default it must be 90% likely, over the last
            generation or the last three.
        largest_subpopulation=None: For C2a, the mature individuals in the largest subpopulation.
        extreme_fluctuations=False: For C2b: the number of mature individuals swings tenfold.

    Changes of category, and regional lists:
        regional_adjustment=0: For a national or regional list, move the category down (-1, -2) or up
            (1, 2) for exchange with populations outside.

    What is assessed:
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.
        model='relative': relative: indices of one population. census: counts of separate sites, summed.
            mixed.trends: separate populations, averaged. R's name is model.type.
        name=None: Names the assessment and its files; the table's name by default. R's name is
            assessment.
        scenario='s1': Names this run of the assessment.
        start_year=None: Leave out earlier years. R's name is start.year.
        end_year=None: Leave out later years. R's name is end.year.
        window='jara': jara: R-JARA's window, a year short of three generations. iucn: the longer of
            three generations and ten years.
        peel=0: Hide the last years' observations. R's name is peels.
        reference_years=None: Measure the state against these years; the first three by default. R's
            name is ref.yr.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.
        variance_weighting='equal': Extra observation variance: equal (one for all series), model (one
            each), fixed (none), or a group number for each series. R's name is variance.weighting.
        process_error=None: Fix the process error instead of estimating it. R's name is
            sigma.proc.fixed.
        process_limits=None: Where the penalty on the process error starts, and optionally the bounds of
            a yearly deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5. R's name is
            proc.pen.
        process_prior=(0.001, 0.001): Gamma prior of the process precision.
        timeblock=None: Let the mean rate differ from this year on.

    Projection:
        projection_shape='theta10': How projected growth slows: theta10, logistic, a theta of your own,
            or ceiling. R's name is proj.mod.
        ceiling=5.0: With the ceiling shape, growth stops at this multiple of the peak: one, or one for
            each site. R's name is Ks.
        projection_rate='all': Project the mean rate of all years, of the last generation (GL1), or of a
            given year onwards. R's name is proj.r.
        projection_years=None: Set the generation length so that about this many years are projected.
            R's name is proj.yrs.user.
        stochastic_projection=False: Add process error to the projection. R's name is proj.stoch.
        depletion_prior=(0.25, 0.1): Log-normal prior of peak abundance as a share of carrying capacity.
            R's name is pk.prior.
        depletion_year=None: Take that peak from these years; all by default. R's name is pk.yr.
        depletion_by_site=None: That prior's median for each site of a census. R's name is pk.i.

    Mixed trends:
        mixed_scale='geomean': How mixed trends are averaged: geomean, mean or median. R's name is
            mixed.scale.
        no_backcast_before=None: Before this year, mixed trends use a series only where it was observed.
            R's name is backcast.na.
        threshold=(1.0,): Mixed trends also report the share of series above these levels.

    Categories and intervals:
        criterion='A2': A1: a past decline whose causes have ceased. A2: any other past decline. A3: a
            future one. A4: one that spans past and future. R's name is criteria.
        near_threatened=False: Count the 10 points short of VU as Near Threatened. R's name is NT_opt.
        weak_least_concern='NT': The status when LC leads with under 50%.
        credibility=0.95: The probability inside each interval.
        interval='highest-density': highest-density: the narrowest interval, as in R-JARA. equal-tailed:
            as likely to miss on either side.

    Sampling:
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
        strict=False: Fail, with exit code 3, if the chains have not converged.
        until_converged=False: Keep doubling the chains until they converge or reach max_iterations.
        max_iterations=250000: The longest chain that until_converged may run.

    Repeating R-JARA:
        preset=None: Settings of published assessments: quick, iucn-2018, iucn-2019, iucn-2020,
            pacoureau-2021.
        warmup='current': legacy: the warm-up of R2jags 0.8-5 and older.
        r_state=None: An .rds file of R's .Random.seed, in place of a seed.
        as_r=False: Repeat R-JARA's faults, to compare with its results.
        census_total='discounted': plain: the sum of the sites, as in the scripts of 2018 and 2019,
            without R-JARA's discount for uncertain ones.
        model_file=None: Run a JAGS model that R-JARA wrote.
        quickmcmc=False: R's name for preset quick.
        do_ppc=False: Accepted for R's sake; the predictive check always runs. R's name is do.ppc.
        silent=False: R's way to hide the progress bar.
        jagsdir=None: Accepted for R's sake; no model file is left behind.

    Reading the table:
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.
    """

def audit(
    reference: PathLike[str] | str,
    *,
    data: PathLike[str] | DataFrame | str | None = None,
    se: PathLike[str] | DataFrame | str | None = None,
    progress: bool = True,
    seed: int | None = None,
    preset: str | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    generation_length: float | None = None,
    model: str = 'relative',
    name: str | None = None,
    scenario: str = 's1',
    start_year: int | None = None,
    end_year: int | None = None,
    window: str = 'jara',
    peel: int = 0,
    reference_years: Sequence[int] | int | None = None,
    min_observation_error: float | None = None,
    variance_weighting: Sequence[int] | int | str = 'equal',
    process_error: float | None = None,
    process_limits: Sequence[float] | float | None = None,
    process_prior: Sequence[float] = (0.001, 0.001),
    timeblock: int | None = None,
    projection_shape: float | str = 'theta10',
    ceiling: Sequence[float] | float = 5.0,
    projection_rate: int | str = 'all',
    projection_years: int | None = None,
    stochastic_projection: bool = False,
    depletion_prior: Sequence[float] = (0.25, 0.1),
    depletion_year: Sequence[int] | int | None = None,
    depletion_by_site: Sequence[float] | float | None = None,
    mixed_scale: str = 'geomean',
    no_backcast_before: int | None = None,
    threshold: Sequence[float] | float = (1.0,),
    criterion: str = 'A2',
    near_threatened: bool = False,
    weak_least_concern: str = 'NT',
    credibility: float = 0.95,
    interval: str = 'highest-density',
    engine: str = 'jags',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    until_converged: bool = False,
    max_iterations: int = 250000,
    warmup: str = 'current',
    r_state: PathLike[str] | str | None = None,
    census_total: str = 'discounted',
    model_file: PathLike[str] | str | None = None,
    quickmcmc: bool = False,
    do_ppc: bool = False,
    silent: bool = False,
    jagsdir: str | None = None,
    column: Sequence[str] | str = (),
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    **settings: Any
) -> Audit | Audits:
    """Refit a run that any version of JARA saved, a folder of R's CSV files (which needs ``data``), or one of ours.

    With R's ``seed`` and chain lengths the comparison is draw for draw; otherwise it is within Monte Carlo
    error. The options below override the reference's own. Nothing in R's files is run.

    A saved hindcast, or a folder of many runs, gives `Audits`.

    Start here:
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.
        preset=None: Settings of published assessments: quick, iucn-2018, iucn-2019, iucn-2020,
            pacoureau-2021.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.

    What is assessed:
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.
        model='relative': relative: indices of one population. census: counts of separate sites, summed.
            mixed.trends: separate populations, averaged. R's name is model.type.
        name=None: Names the assessment and its files; the table's name by default. R's name is
            assessment.
        scenario='s1': Names this run of the assessment.
        start_year=None: Leave out earlier years. R's name is start.year.
        end_year=None: Leave out later years. R's name is end.year.
        window='jara': jara: R-JARA's window, a year short of three generations. iucn: the longer of
            three generations and ten years.
        peel=0: Hide the last years' observations. R's name is peels.
        reference_years=None: Measure the state against these years; the first three by default. R's
            name is ref.yr.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.
        variance_weighting='equal': Extra observation variance: equal (one for all series), model (one
            each), fixed (none), or a group number for each series. R's name is variance.weighting.
        process_error=None: Fix the process error instead of estimating it. R's name is
            sigma.proc.fixed.
        process_limits=None: Where the penalty on the process error starts, and optionally the bounds of
            a yearly deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5. R's name is
            proc.pen.
        process_prior=(0.001, 0.001): Gamma prior of the process precision.
        timeblock=None: Let the mean rate differ from this year on.

    Projection:
        projection_shape='theta10': How projected growth slows: theta10, logistic, a theta of your own,
            or ceiling. R's name is proj.mod.
        ceiling=5.0: With the ceiling shape, growth stops at this multiple of the peak: one, or one for
            each site. R's name is Ks.
        projection_rate='all': Project the mean rate of all years, of the last generation (GL1), or of a
            given year onwards. R's name is proj.r.
        projection_years=None: Set the generation length so that about this many years are projected.
            R's name is proj.yrs.user.
        stochastic_projection=False: Add process error to the projection. R's name is proj.stoch.
        depletion_prior=(0.25, 0.1): Log-normal prior of peak abundance as a share of carrying capacity.
            R's name is pk.prior.
        depletion_year=None: Take that peak from these years; all by default. R's name is pk.yr.
        depletion_by_site=None: That prior's median for each site of a census. R's name is pk.i.

    Mixed trends:
        mixed_scale='geomean': How mixed trends are averaged: geomean, mean or median. R's name is
            mixed.scale.
        no_backcast_before=None: Before this year, mixed trends use a series only where it was observed.
            R's name is backcast.na.
        threshold=(1.0,): Mixed trends also report the share of series above these levels.

    Categories and intervals:
        criterion='A2': A1: a past decline whose causes have ceased. A2: any other past decline. A3: a
            future one. A4: one that spans past and future. R's name is criteria.
        near_threatened=False: Count the 10 points short of VU as Near Threatened. R's name is NT_opt.
        weak_least_concern='NT': The status when LC leads with under 50%.
        credibility=0.95: The probability inside each interval.
        interval='highest-density': highest-density: the narrowest interval, as in R-JARA. equal-tailed:
            as likely to miss on either side.

    Sampling:
        engine='jags': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        until_converged=False: Keep doubling the chains until they converge or reach max_iterations.
        max_iterations=250000: The longest chain that until_converged may run.

    Repeating R-JARA:
        warmup='current': legacy: the warm-up of R2jags 0.8-5 and older.
        r_state=None: An .rds file of R's .Random.seed, in place of a seed.
        census_total='discounted': plain: the sum of the sites, as in the scripts of 2018 and 2019,
            without R-JARA's discount for uncertain ones.
        model_file=None: Run a JAGS model that R-JARA wrote.
        quickmcmc=False: R's name for preset quick.
        do_ppc=False: Accepted for R's sake; the predictive check always runs. R's name is do.ppc.
        silent=False: R's way to hide the progress bar.
        jagsdir=None: Accepted for R's sake; no model file is left behind.

    Reading the table:
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.
    """

def batch(
    data: PathLike[str] | DataFrame | str,
    *,
    journal: PathLike[str] | str | None = None,
    progress: bool = True,
    assess: bool = False,
    generation_length: float | None = None,
    model: str = 'relative',
    assessment_year: int | None = None,
    criteria: Sequence[str] | str | None = None,
    column: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    seed: int | None = None,
    jobs: int | None = None,
    basis: str = 'b',
    risk_tolerance: float = 0.5,
    pattern: str = 'exponential',
    pattern_before: str | None = None,
    pattern_after: str | None = None,
    rate_prior: str = 'vague',
    sites: str = 'shared',
    change: str = 'ends',
    cycle: int | None = None,
    start_year: int | None = None,
    end_year: int | None = None,
    window: str = 'jara',
    min_observation_error: float | None = None,
    variance_weighting: Sequence[int] | int | str = 'equal',
    process_error: float | None = None,
    process_limits: Sequence[float] | float | None = None,
    process_prior: Sequence[float] = (0.001, 0.001),
    timeblock: int | None = None,
    projection_shape: float | str = 'theta10',
    ceiling: Sequence[float] | float = 5.0,
    projection_rate: int | str = 'all',
    projection_years: int | None = None,
    stochastic_projection: bool = False,
    depletion_prior: Sequence[float] = (0.25, 0.1),
    depletion_year: Sequence[int] | int | None = None,
    depletion_by_site: Sequence[float] | float | None = None,
    mixed_scale: str = 'geomean',
    no_backcast_before: int | None = None,
    threshold: Sequence[float] | float = (1.0,),
    criterion: str = 'A2',
    near_threatened: bool = False,
    weak_least_concern: str = 'NT',
    credibility: float = 0.95,
    interval: str = 'highest-density',
    engine: str = 'fast',
    jags_program: PathLike[str] | str | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    strict: bool = False,
    until_converged: bool = False,
    max_iterations: int = 250000,
    scheduler: str | None = None,
    preset: str | None = None,
    warmup: str = 'current',
    as_r: bool = False,
    census_total: str = 'discounted',
    model_file: PathLike[str] | str | None = None,
    ignore: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    **settings: Any
) -> Batch:
    """Assess every population of a long or wide table, on the fast engine by default.

    Each finished fit is noted in the file ``journal``, if given, and is not fitted again while its data and
    settings stay the same.

    Start here:
        assess=False: Follow the Red List's rules, as jara assess does, instead of R-JARA's.
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.
        model='relative': relative: indices of one population. census: counts of separate sites, summed.
            mixed.trends: separate populations, averaged. R's name is model.type.
        assessment_year=None: The present, which anchors every window; the last observed year by
            default.
        criteria=None: The criteria that count: some of A1, A2, A3, A4, C1, C2 and D. By default A2,
            with C and D where a size is given.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.
        jobs=None: Cores to use; all by default. Never changes a draw.

    The verdict:
        basis='b': What the reduction rests on: a direct observation, b an index, c range or habitat, d
            exploitation, e introduced taxa and the like.
        risk_tolerance=0.5: A category is met once it has this probability. Lower is more precautionary:
            the Guidelines suggest 0.40 to 0.49.

    Beyond the data:
        pattern='exponential': Beyond the data, assume a constant rate (exponential), a straight line in
            numbers (linear) or no change (flat).
        pattern_before=None: The pattern before the data alone.
        pattern_after=None: The pattern after the data alone.
        rate_prior='vague': vague: the observed rate continues. typical: it is drawn towards the rates
            of real populations, which scores better on average but misses many threatened cases.

    Sites, subpopulations and cycles:
        sites='shared': For a census. shared: the sites have a trend in common, and each departs from
            it. separate: a trend for each site, as in R-JARA.
        change='ends': ends: compare the two ends of the window. trend: for a population that cycles,
            apply the slope of all the years to it.
        cycle=None: For a population that cycles, fit the means of whole cycles of this many years. 1
            says that it does not cycle.

    What is assessed:
        start_year=None: Leave out earlier years. R's name is start.year.
        end_year=None: Leave out later years. R's name is end.year.
        window='jara': jara: R-JARA's window, a year short of three generations. iucn: the longer of
            three generations and ten years.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.
        variance_weighting='equal': Extra observation variance: equal (one for all series), model (one
            each), fixed (none), or a group number for each series. R's name is variance.weighting.
        process_error=None: Fix the process error instead of estimating it. R's name is
            sigma.proc.fixed.
        process_limits=None: Where the penalty on the process error starts, and optionally the bounds of
            a yearly deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5. R's name is
            proc.pen.
        process_prior=(0.001, 0.001): Gamma prior of the process precision.
        timeblock=None: Let the mean rate differ from this year on.

    Projection:
        projection_shape='theta10': How projected growth slows: theta10, logistic, a theta of your own,
            or ceiling. R's name is proj.mod.
        ceiling=5.0: With the ceiling shape, growth stops at this multiple of the peak: one, or one for
            each site. R's name is Ks.
        projection_rate='all': Project the mean rate of all years, of the last generation (GL1), or of a
            given year onwards. R's name is proj.r.
        projection_years=None: Set the generation length so that about this many years are projected.
            R's name is proj.yrs.user.
        stochastic_projection=False: Add process error to the projection. R's name is proj.stoch.
        depletion_prior=(0.25, 0.1): Log-normal prior of peak abundance as a share of carrying capacity.
            R's name is pk.prior.
        depletion_year=None: Take that peak from these years; all by default. R's name is pk.yr.
        depletion_by_site=None: That prior's median for each site of a census. R's name is pk.i.

    Mixed trends:
        mixed_scale='geomean': How mixed trends are averaged: geomean, mean or median. R's name is
            mixed.scale.
        no_backcast_before=None: Before this year, mixed trends use a series only where it was observed.
            R's name is backcast.na.
        threshold=(1.0,): Mixed trends also report the share of series above these levels.

    Categories and intervals:
        criterion='A2': A1: a past decline whose causes have ceased. A2: any other past decline. A3: a
            future one. A4: one that spans past and future.
        near_threatened=False: Count the 10 points short of VU as Near Threatened. R's name is NT_opt.
        weak_least_concern='NT': The status when LC leads with under 50%.
        credibility=0.95: The probability inside each interval.
        interval='highest-density': highest-density: the narrowest interval, as in R-JARA. equal-tailed:
            as likely to miss on either side.

    Sampling:
        engine='fast': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
        strict=False: Fail, with exit code 3, if the chains have not converged.
        until_converged=False: Keep doubling the chains until they converge or reach max_iterations.
        max_iterations=250000: The longest chain that until_converged may run.
        scheduler=None: Run on this Dask scheduler, such as tcp://host:8786, instead of local cores.

    Repeating R-JARA:
        preset=None: Settings of published assessments: quick, iucn-2018, iucn-2019, iucn-2020,
            pacoureau-2021.
        warmup='current': legacy: the warm-up of R2jags 0.8-5 and older.
        as_r=False: Repeat R-JARA's faults, to compare with its results.
        census_total='discounted': plain: the sum of the sites, as in the scripts of 2018 and 2019,
            without R-JARA's discount for uncertain ones.
        model_file=None: Run a JAGS model that R-JARA wrote.

    Reading the table:
        ignore=(): Leave out this column.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.
    """

def counts(
    data: PathLike[str] | DataFrame | str,
    *,
    progress: bool = True,
    r_max: float | None = None,
    generation_length: float | None = None,
    from_year: int | None = None,
    region: Sequence[str] | str = (),
    sensitivity: bool = False,
    column: Sequence[str] | str = (),
    name: str | None = None,
    seed: int | None = None,
    prior: str | None = None,
    family: str = 'negative-binomial',
    subset: Sequence[str] | str = (),
    subset_sizes: Sequence[int] | int | None = None,
    criterion: str = 'A2',
    near_threatened: bool = False,
    weak_least_concern: str = 'NT',
    credibility: float = 0.95,
    interval: str = 'highest-density',
    engine: str = 'fast',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    strict: bool = False,
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    **settings: Any
) -> CountFit:
    """Fit a trend to raw catches, zeros included, and assess its change. Writes no file.

    ``data`` is a path or DataFrame with year, catch and effort, and optionally region and gear::

        fit = jara.counts("catches.csv", r_max=0.24, generation_length=11, seed=1)
        fit.status, fit.change.median
        fit.save("results")

    Changes to the data and doubts about the fit are raised as `JaraWarning` and kept in ``fit.warnings``.

    Start here:
        r_max=None: The species' maximum yearly growth rate, which jara life-history can work out.
        generation_length=None: Measure the change over the last three generations of this length. R's
            name is GL.
        from_year=None: Measure the change from this year instead. Earlier years are still fitted.
        region=(): Use only this region. Repeat it for several, in their order along the coast.
        sensitivity=False: Also refit under each prior and on subsets of the regions, beside a GAM.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        name=None: Names the assessment; the table's name by default.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    The model:
        prior=None: How much abundance may move in a year: life-history (from r_max), slow, fast or
            vague. By default life-history, or fast without r_max.
        family='negative-binomial': How catches scatter: negative-binomial or poisson.

    Sensitivity:
        subset=(): A named subset for sensitivity, such as North=Cairns,Mackay.
        subset_sizes=None: sensitivity takes the first, middle, last and evenly spread regions in these
            numbers; by default a quarter, half and three quarters of them.

    Categories and intervals:
        criterion='A2': A1: a past decline whose causes have ceased. A2: any other past decline. R's
            name is criteria.
        near_threatened=False: Count the 10 points short of VU as Near Threatened. R's name is NT_opt.
        weak_least_concern='NT': The status when LC leads with under 50%.
        credibility=0.95: The probability inside each interval.
        interval='highest-density': highest-density: the narrowest interval, as in R-JARA. equal-tailed:
            as likely to miss on either side.

    Sampling:
        engine='fast': Both sample the same posterior. jags is far slower.
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
        strict=False: Fail, with exit code 3, if the chains have not converged.

    Reading the table:
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
    """

def lpi(
    data: PathLike[str] | DataFrame | str,
    *,
    weights: PathLike[str] | DataFrame | str | None = None,
    progress: bool = True,
    method: str = 'jara',
    by: Sequence[str] | str = (),
    start_year: int | None = None,
    end_year: int | None = None,
    jackknife: bool = False,
    column: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    seed: int | None = None,
    breaks: Sequence[float] | float | None = None,
    compare_methods: bool = False,
    chain_only: bool = False,
    unweighted: bool = False,
    levels: Sequence[str] | str | None = None,
    extrapolate_to: int | None = None,
    generation_length: float | None = None,
    min_observation_error: float | None = None,
    variance_weighting: Sequence[int] | int | str = 'equal',
    process_error: float | None = None,
    process_limits: Sequence[float] | float | None = None,
    process_prior: Sequence[float] = (0.001, 0.001),
    timeblock: int | None = None,
    projection_shape: float | str = 'theta10',
    ceiling: Sequence[float] | float = 5.0,
    projection_rate: int | str = 'all',
    stochastic_projection: bool = False,
    depletion_prior: Sequence[float] = (0.25, 0.1),
    depletion_year: Sequence[int] | int | None = None,
    credibility: float = 0.95,
    interval: str = 'highest-density',
    engine: str = 'fast',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    strict: bool = False,
    scheduler: str | None = None,
    preset: str | None = None,
    warmup: str = 'current',
    as_r: bool = False,
    model_file: PathLike[str] | str | None = None,
    ignore: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    **settings: Any
) -> LivingPlanetIndex:
    """The Living Planet Index of a table with species, year and value, and optionally region, ocean and traits.

    ``data`` may also be rlpi's infile. ``weights`` is a table of level, name and weight.

    Start here:
        method='jara': jara: a state-space model for each population. zsl: ZSL's splines and bootstrap,
            as in its R package rlpi.
        by=(): Also give an index for each value of this column.
        start_year=None: The year in which the index is 1.
        end_year=None: The index's last year.
        jackknife=False: Also leave out each species in turn.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    Groups:
        breaks=None: Cut a numeric by column into classes that end at these values.

    The index:
        compare_methods=False: Also compute the other method, and show both in one figure.
        chain_only=False: With ZSL's method, join each population's values with no spline.
        unweighted=False: Do not use the weights of an infile.
        levels=None: Columns to average over, after species and from the narrowest; none for no levels.
            By default, those of region and ocean that the table has; with ZSL's method, none.
        extrapolate_to=None: Use each population's projection from the end of its data to this year.

    What is assessed:
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.
        variance_weighting='equal': Extra observation variance: equal (one for all series), model (one
            each), fixed (none), or a group number for each series. R's name is variance.weighting.
        process_error=None: Fix the process error instead of estimating it. R's name is
            sigma.proc.fixed.
        process_limits=None: Where the penalty on the process error starts, and optionally the bounds of
            a yearly deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5. R's name is
            proc.pen.
        process_prior=(0.001, 0.001): Gamma prior of the process precision.
        timeblock=None: Let the mean rate differ from this year on.

    Projection:
        projection_shape='theta10': How projected growth slows: theta10, logistic, a theta of your own,
            or ceiling. R's name is proj.mod.
        ceiling=5.0: With the ceiling shape, growth stops at this multiple of the peak: one, or one for
            each site. R's name is Ks.
        projection_rate='all': Project the mean rate of all years, of the last generation (GL1), or of a
            given year onwards. R's name is proj.r.
        stochastic_projection=False: Add process error to the projection. R's name is proj.stoch.
        depletion_prior=(0.25, 0.1): Log-normal prior of peak abundance as a share of carrying capacity.
            R's name is pk.prior.
        depletion_year=None: Take that peak from these years; all by default. R's name is pk.yr.

    Categories and intervals:
        credibility=0.95: The probability inside each interval.
        interval='highest-density': highest-density: the narrowest interval, as in R-JARA. equal-tailed:
            as likely to miss on either side.

    Sampling:
        engine='fast': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
        strict=False: Fail, with exit code 3, if the chains have not converged.
        scheduler=None: Run on this Dask scheduler, such as tcp://host:8786, instead of local cores.

    Repeating R-JARA:
        preset=None: Settings of published assessments: quick, iucn-2018, iucn-2019, iucn-2020,
            pacoureau-2021.
        warmup='current': legacy: the warm-up of R2jags 0.8-5 and older.
        as_r=False: Repeat R-JARA's faults, to compare with its results.
        model_file=None: Run a JAGS model that R-JARA wrote.

    Reading the table:
        ignore=(): Leave out this column.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.
    """

def rfp(
    lpi: LivingPlanetIndex | PathLike[str] | str,
    catch: PathLike[str] | DataFrame | str,
    *,
    effort: PathLike[str] | DataFrame | str | None = None,
    group: str = 'all',
    creep: float | None = None,
    column: Sequence[str] | str = (),
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    **settings: Any
) -> FishingPressure:
    """Relative Fishing Pressure, from a result of `jara.lpi` or its folder, and a table of species, year and catch.

    ``effort``, a table of year and effort, is corrected for ``creep`` and reported beside it.

    Start here:
        group='all': The group of the Living Planet Index to use.
        creep=None: Yearly gain in the efficiency of effort: 0.013 is 1.3%.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.

    Reading the table:
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
    """

def rli(
    data: PathLike[str] | DataFrame | str,
    *,
    ranges: PathLike[str] | str | None = None,
    by: Sequence[str] | str = (),
    retrospective: Sequence[int] | int = (),
    column: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    seed: int | None = None,
    breaks: Sequence[float] | float | None = None,
    possibly_extinct: int = 5,
    map_years: Sequence[int] | int | None = None,
    presence: Sequence[int] | int = (1, 2),
    origin: Sequence[int] | int = (1, 2, 6),
    seasonal: Sequence[int] | int = (1, 2, 3),
    ignore: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    **settings: Any
) -> RedListIndex:
    """The Red List Index of a table with a column for each year, or with species, year and category.

    ``ranges`` is a file of range polygons to map it on.

    Start here:
        by=(): Also give an index for each value of this column.
        retrospective=(): Years whose categories were assigned in hindsight, and may be one out.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    Groups:
        breaks=None: Cut a numeric by column into classes that end at these values.

    The index:
        possibly_extinct=5: The weight of CR(PE) and CR(PEW).
        map_years=None: The two years that the map compares; the first and last by default.
        presence=(1, 2): Map the parts of a range with these codes: 1 extant, 2 probably, 3 possibly, 4
            possibly extinct, 5 extinct, 6 uncertain.
        origin=(1, 2, 6): Map the parts of a range with these codes: 1 native, 2 reintroduced, 3
            introduced, 4 vagrant, 5 uncertain, 6 assisted colonisation.
        seasonal=(1, 2, 3): Map the parts of a range with these codes: 1 resident, 2 breeding, 3 non-
            breeding, 4 passage, 5 uncertain.

    Reading the table:
        ignore=(): Leave out this column.
        repeats=None: Combine several values in a year.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
    """

def stocks(
    data: PathLike[str] | DataFrame | str,
    *,
    choices: PathLike[str] | DataFrame | str | None = None,
    species: Sequence[str] | str = (),
    model: Sequence[str] | str = (),
    run: Sequence[str] | str = (),
    column: Sequence[str] | str = (),
    combine: str = 'median',
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    **settings: Any
) -> StockStatus:
    """Status against MSY, from a table of species, stock, year, B/Bmsy and optionally F/Fmsy.

    ``choices`` is a table of species, stock, model and run that picks the runs to use.

    Start here:
        species=(): Use only this species.
        model=(): For each stock that has this assessment model, use only it.
        run=(): For each stock that has this run, use only it.
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.

    Choosing among runs:
        combine='median': How a stock's remaining runs are combined.

    Reading the table:
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
    """

def simulate(
    *,
    progress: bool = True,
    generation_length: float | None = None,
    years: int = 30,
    mean_rate: float = -0.03,
    rate_spread: float = 0.0,
    replicates: int = 1,
    compare: bool = False,
    seed: int | None = None,
    start_abundance: float = 1000.0,
    natural_error: float = 0.1,
    natural_autocorrelation: float = 0.3,
    impact_error: float = 0.05,
    impact_autocorrelation: float = 0.8,
    observation_error: float = 0.15,
    window: str = 'jara',
    min_observation_error: float | None = None,
    criterion: str = 'A2',
    near_threatened: bool = False,
    engine: str = 'fast',
    jags_program: PathLike[str] | str | None = None,
    jobs: int | None = None,
    iterations: int = 9000,
    burn_in: int = 2000,
    thin: int = 2,
    chains: int = 3,
    **settings: Any
) -> Simulation:
    """Simulate populations with a known change.

    Start here:
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.
        years=30: Years of data. R's name is yrs.
        mean_rate=-0.03: Mean yearly growth on the log scale. R's name is r.mu.
        rate_spread=0.0: Its sd between replicates.
        replicates=1: Populations to simulate.
        compare=False: Also fit each one, and score the model against the two-point and regression
            estimates.
        seed=None: Fixes every draw. Otherwise one is drawn and recorded.

    The simulated populations:
        start_abundance=1000.0: Abundance in the first year. It never passes 1.5 times this. R's name is
            n0.
        natural_error=0.1: Sd of natural variation in growth. R's name is proc.pop.
        natural_autocorrelation=0.3: Its correlation from one year to the next. R's name is AR1.pop.
        impact_error=0.05: Sd of the slower human impact. R's name is proc.imp.
        impact_autocorrelation=0.8: Its correlation from one year to the next. R's name is AR1.imp.
        observation_error=0.15: Sd of a log observation. R's name is CV.obs.

    What is assessed:
        window='jara': jara: R-JARA's window, a year short of three generations. iucn: the longer of
            three generations and ten years.

    Errors and rates:
        min_observation_error=None: Error that every observation has, on the log scale: 0.01 with an se
            table, else 0.15. R's name is fixed.obsE.

    Categories and intervals:
        criterion='A2': A1: a past decline whose causes have ceased. A2: any other past decline. A3: a
            future one. A4: one that spans past and future. R's name is criteria.
        near_threatened=False: Count the 10 points short of VU as Near Threatened. R's name is NT_opt.

    Sampling:
        engine='fast': jags repeats R-JARA's sampler. fast draws from the same posterior, far quicker
            and without JAGS.
        jags_program=None: Run this JAGS program, or the one in this folder. Otherwise it is looked for
            only if pyjags is missing.
        jobs=None: Cores to use; all by default. Never changes a draw.
        iterations=9000: Iterations of each chain, burn-in included. R's name is ni.
        burn_in=2000: Iterations discarded at first. R's name is nb.
        thin=2: Keep one iteration in this many. R's name is nt.
        chains=3: Number of chains. R's name is nc.
    """

def life_history(
    *,
    age_at_maturity: float | None = None,
    maximum_age: float | None = None,
    z: float = 0.5,
    adult_mortality: float | None = None,
    adult_survival: float | None = None,
    daughters: float | None = None,
    survival_to_maturity: float | None = None,
    **traits: Any
) -> LifeHistory:
    """Generation length and r-max, from a species' traits.

    ``age_at_maturity`` with ``maximum_age`` or ``adult_mortality`` gives the first. With ``adult_survival``
    and ``daughters`` it gives the second.

    Start here:
        age_at_maturity=None: Age of females at first reproduction; 0 before the first birthday.
        maximum_age=None: Gives the generation length.
        z=0.5: How far through the reproductive years the average parent is.
        adult_mortality=None: Yearly; gives the generation length without a maximum age.
        adult_survival=None: Yearly; for r-max.
        daughters=None: Daughters a female has a year; for r-max.

    Traits:
        survival_to_maturity=None: For r-max; adult survival over every juvenile year by default.
    """

def load(
    path: PathLike[str] | str
) -> CountFit | Fit | Verdict:
    """Open a saved `Fit`, `Verdict` or `CountFit`: its fit.nc, or the folder that holds it.
    """

def report(
    folder: PathLike[str] | str,
    *,
    out: PathLike[str] | str | None = None,
    formats: Sequence[str] = ('png',)
) -> Path:
    """Redraw figures/ and report.html from a folder's fit.nc, there or in ``out``. Returns the page's path.

    ``formats`` may add "pdf" and "svg".
    """

def check(
    data: PathLike[str] | DataFrame | str,
    *,
    se: PathLike[str] | DataFrame | str | None = None,
    column: Sequence[str] | str = (),
    ignore: Sequence[str] | str = (),
    where: Sequence[str] | str = (),
    repeats: str | None = None,
    log_base: float | str | None = None,
    sheet: str | None = None,
    object: str | None = None,
    missing: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    absent: str | None = None,
    include: Sequence[str] | str = (),
    series: Sequence[str] | str = (),
    omit: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    log_scale: Sequence[str] | str = (),
    se_scale: str | None = None,
    se_sheet: str | None = None,
    se_object: str | None = None,
    generation_length: float | None = None,
    model: str = 'relative',
    start_year: int | None = None,
    end_year: int | None = None,
    window: str = 'jara',
    assess: bool = True,
    assessment_year: int | None = None,
    cycle: int | None = None,
    **settings: Any
) -> TableCheck:
    """Read a table as `jara.assess` and `jara.fit` would, without fitting it.

    Give the generation length, since whether a doubt changes the answer depends on it.

    Reading the table:
        column=(): Say what a column holds, as in year=Season or value=Nests. Roles include year, value,
            se, species, site, population and category.
        ignore=(): Leave out this column.
        where=(): Keep only the rows with this value. Also >=, <=, >, < and !=.
        repeats=None: Combine several values in a year; or count the rows, where each is one nest or
            animal.
        log_base=None: The values are logarithms to this base, such as e or 10; none says they are not.
        sheet=None: The sheet of a workbook, by name or number.
        object=None: The table inside an R data file.
        missing=(): Another mark of a missing value, such as -999; none says that odd values are true.
        decimal=None: The decimal mark, where the file leaves it in doubt.
        encoding=None: The encoding of a text file, such as cp1251, if names look wrong.
        absent=None: What it means that a site or set has no row for the species in a year: a count of
            zero, or no count.
        include=(): Fit this column or series beside the others, whatever it looks like.
        series=(): Use only this series, population, species or ID.
        omit=(): Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.
        keep=(): Say that these values are right, however odd they look.
        log_scale=(): A series that holds logarithms: natural ones, or to log_base.
        se_scale=None: The standard errors' scale: log, or natural for the values' own units.
        se_sheet=None: The sheet that holds the standard errors.
        se_object=None: The R table that holds the standard errors.

    What is assessed:
        generation_length=None: Generation length in years. Without it, a third of the table's span is
            used. R's name is GL.
        model='relative': relative: indices of one population. census: counts of separate sites, summed.
            mixed.trends: separate populations, averaged. R's name is model.type.
        start_year=None: Leave out earlier years. R's name is start.year.
        end_year=None: Leave out later years. R's name is end.year.
        window='jara': jara: R-JARA's window, a year short of three generations. iucn: the longer of
            three generations and ten years.
        assess=True: Measure changes as jara.assess does; if false, as jara.fit does.
        assessment_year=None: The year that jara.assess measures up to; by default the last with data.
        cycle=None: As in jara.assess.
    """

def example(
    name: str,
    folder: PathLike[str] | str
) -> Path:
    """Copy an example's files into a folder, and return it. Files that differ are never overwritten.
    """
