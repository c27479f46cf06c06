"""Where each public name lives."""

from typing import NamedTuple


class Feature(NamedTuple):
    home: str  # of its function; its `COMMAND` is in the module "options" beside that
    results: tuple[str, ...]
    summary: str  # here, so that listing the commands loads none of them


COMMANDS = {
    "assess": Feature("jara.assessment.assessing", ("Verdict",), "Make a new assessment, by the Red List's own rules."),
    "fit": Feature("jara.trend.fitting", ("Fit",), "Assess one population's change over three generations."),
    "hindcast": Feature(
        "jara.workflows.hindcast.hindcasting", ("Hindcast",), "Refit without the last years, to look for bias."
    ),
    "run": Feature(
        "jara.workflows.run.running",
        ("Pooled", "PooledVerdict", "Study"),
        "Pool several regions, or repeat a study of many fits, from a TOML file.",
    ),
    "audit": Feature(
        "jara.workflows.audit.auditing", ("Audit", "Audits"), "Refit saved results, R-JARA's or ours, and compare."
    ),
    "batch": Feature("jara.workflows.batch.assessing", ("Batch",), "Assess every population in a table."),
    "counts": Feature("jara.catch.fitting", ("CountFit",), "Assess a trend from raw catch and effort, zeros included."),
    "lpi": Feature(
        "jara.indicators.lpi.computing", ("LivingPlanetIndex",), "Living Planet Index from many populations."
    ),
    "rfp": Feature(
        "jara.indicators.rfp.computing", ("FishingPressure",), "Relative Fishing Pressure from an index and catches."
    ),
    "rli": Feature("jara.indicators.rli.computing", ("RedListIndex",), "Red List Index from species' categories."),
    "stocks": Feature("jara.indicators.stocks.computing", ("StockStatus",), "Status of fish stocks against MSY."),
    "simulate": Feature(
        "jara.workflows.simulate.simulating", ("Simulation",), "Simulate populations with a known change."
    ),
}

OTHER_NAMES = {
    "jara.redlist.life_history": ("life_history", "LifeHistory"),
    "jara.workflows.loading": ("load", "report"),
    "jara.trend.table_check": ("check", "TableCheck"),
    "jara.examples": ("example",),
    "jara.core.intervals": ("Interval",),
    "jara.core.errors": ("JaraError", "InputError", "FitError", "NotConvergedError", "JaraWarning"),
}
