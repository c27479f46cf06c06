"""Where each public name lives."""

# A command's function, then its result classes. Its `COMMAND` is in the module "options" beside them.
COMMANDS: dict[str, tuple[str, ...]] = {
    "jara.workflows.assess.assessing": ("assess", "Verdict"),
    "jara.trend.fitting": ("fit", "Fit"),
    "jara.workflows.hindcast.peeling": ("hindcast", "Hindcast"),
    "jara.workflows.run.running": ("run", "Pooled", "PooledVerdict", "Study"),
    "jara.workflows.audit.auditing": ("audit", "Audit", "Audits"),
    "jara.workflows.batch.assessing": ("batch", "Batch"),
    "jara.catch.fitting": ("counts", "CountFit"),
    "jara.indicators.lpi.computing": ("lpi", "LivingPlanetIndex"),
    "jara.indicators.rfp.computing": ("rfp", "FishingPressure"),
    "jara.indicators.rli.computing": ("rli", "RedListIndex"),
    "jara.indicators.stocks.computing": ("stocks", "StockStatus"),
    "jara.workflows.simulate.simulating": ("simulate", "Simulation"),
}

OTHER_NAMES = {
    "jara.redlist.life_history": ("life_history", "LifeHistory"),
    "jara.workflows.saved.reopening": ("load", "report"),
    "jara.tables.checking": ("check", "TableCheck"),
    "jara.examples": ("example",),
    "jara.core.intervals": ("Interval",),
    "jara.core.errors": ("JaraError", "InputError", "FitError", "NotConvergedError", "JaraWarning"),
}
