"""The report of an audit."""

from matplotlib.figure import Figure

from jara.drawing.categories import changes_side_by_side
from jara.drawing.page import Page, PageFigure, PageTable
from jara.trend.methods import describe_methods
from jara.workflows.audit.exact import TOLERANCE
from jara.workflows.audit.result import Audit
from jara.workflows.audit.statistical import CHAINS, FALSE_ALARM


def audit_page(audit: Audit) -> Page:
    def draw() -> Figure:
        rows = [(name, audit._changes[name], risk) for name, risk in audit._risks.items()]
        return changes_side_by_side(None, rows, audit.refit.settings)

    comparison = (
        f"Every number was compared with the reference's to a relative tolerance of {TOLERANCE:g}."
        if audit._is_exact
        else f"The data and years were compared exactly. Each other figure's Monte Carlo error was taken from its "
        f"scatter between {CHAINS} chains, with limits set for a {FALSE_ALARM:.0%} chance of any false alarm."
    )
    checks = audit.checks.sort_values("agrees", kind="stable")
    return Page(
        title=f"{audit.refit.name}: audit",
        headline=audit._headline,
        verdict=" ".join([*(f"{line}." for line in audit._differences[:3]), *audit._advice, *audit._fault_lines]),
        verdict_is_good=audit.passed and audit.corrected is audit.refit,
        figures=[PageFigure("audit", "The posterior change in the reference and here.", draw)],
        tables=[
            PageTable("Results", audit._outcomes.round(1), "Changes and probabilities are percentages."),
            PageTable("Checks", checks, "Of many values compared, each row shows the one that agrees least."),
        ],
        warnings=audit.warnings,
        methods=f"{describe_methods(audit.refit._posterior)}\n{comparison}",
        command=audit._command,
        versions=audit.refit.provenance.versions,
    )
