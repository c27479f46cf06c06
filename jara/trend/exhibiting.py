"""Work out all that a fit's figures and page show, so that they compute nothing."""

from jara.core.intervals import Floats
from jara.trend import checks, views
from jara.trend.posterior import Posterior
from jara.trend.report.exhibits import Exhibits


def exhibits(posterior: Posterior, discrepancies: tuple[Floats, Floats]) -> Exhibits:
    prepared, kind = posterior.prepared, posterior.kind
    has_block = posterior.settings.timeblock is not None
    return Exhibits(
        settings=posterior.settings,
        units=kind.units,
        has_sites=kind.has_sites,
        generation_length=prepared.generation_length,
        period=posterior.period,
        years=prepared.years,
        series=prepared.series,
        observed=prepared.observed,
        catchability=posterior.median_catchability,
        residuals=posterior.residuals,
        population=posterior.population_band,
        fitted=posterior.series_band,
        predicted=posterior.predicted_band,
        parameters=[each.name for each in posterior.parameters if each.r_name],
        annual_changes=views.annual_changes(posterior),
        state_draws=views.state_draws(posterior, None),
        timeblock_draws=views.timeblock_draws(posterior) if has_block else None,
        discrepancies=discrepancies,
        rates=views.rates(posterior),
        state=views.state(posterior, None),
        windows=views.windows(posterior),
        joint_index=views.joint_index(posterior),
        runs_test=checks.runs_test(posterior),
        predictive_check=checks.predictive_check(posterior, *discrepancies),
        timeblock=views.timeblock_effect(posterior) if has_block else None,
        mixed_trend=views.mixed_trend(posterior) if kind.resamples else None,
        mixed_share=views.mixed_share(posterior) if kind.resamples else None,
    )
