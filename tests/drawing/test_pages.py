import html
import re
from pathlib import Path

import pytest

import jara
from jara.core.wording import AGTREND, GUIDELINES, JAGS, JARA, to_cite
from jara.drawing.model_report import CAVEAT
from jara.trend.methods import describe_methods
from tests.r_cases import SIMULATED
from tests.tools import FAST, SHORT, fast_fit, noisy, table

HOSTILE = r"=<script>alert(1)</script> $\frac$ ../x"


def page_of(folder):
    """The page's text, once it is known to be self-contained."""
    source = (Path(folder) / "report.html").read_text(encoding="utf-8")
    assert "<script" not in source
    assert all(target.startswith(("data:", "#")) for target in re.findall(r'(?:src|href)="([^"]*)"', source))
    assert source.count("<img") >= 1
    assert re.findall("<h2.*?>(.*?)</h2>", source)[-1] == "What to cite"
    return html.unescape(re.sub(r"<[^>]*>", "", source[source.index("<body>") :]))


def test_a_fit_s_report_in_order_and_redrawn_without_refitting(tmp_path, jara_command, monkeypatch):
    values = noisy(-0.05, 15)
    values[4] = 0
    fit = fast_fit(table(**{HOSTILE: values}), name=HOSTILE, generation_length=4)
    text = page_of(fit.save("saved"))
    parts = [
        fit._headline,
        f"{fit.probabilities['VU']:.1f}%",
        "The calculation converged",
        fit.warnings[0],
        CAVEAT,
        "Figure 1",
        "Contents",
        "Table 1",
        "random walk with drift",
        "jara fit TABLE.csv",
        "R-hat",
        f"Red List, version {jara.__version__}",
        JARA,
        GUIDELINES,
    ]
    assert JAGS not in text
    assert [text.index(part) for part in parts] == sorted(text.index(part) for part in parts)
    assert [file.name for file in tmp_path.iterdir()] == ["saved"]
    source = Path("saved/report.html").read_text(encoding="utf-8")
    assert source.index("<details>") < source.index("R-hat at most") < source.index("</details>")
    assert "One index from all the series" not in text
    assert Path("saved/figures/joint_index.png").is_file()
    monkeypatch.setattr("jara.trend.fitting.posteriors", None)
    assert jara_command("report", "saved", "--out", "again", "--formats", "svg,pdf").exit_code == 0
    assert page_of("again") == text
    assert Path("again/figures/overview.pdf").read_bytes().startswith(b"%PDF")
    assert "<script" not in Path("again/figures/fits.svg").read_text(encoding="utf-8")


def test_the_methods_follow_the_settings(inputs):
    settings = {
        "process_error": 0.07,
        "projection_shape": "ceiling",
        "timeblock": 2008,
        "window": "iucn",
        "criterion": "A1",
    }
    text = describe_methods(
        fast_fit(inputs / "colonies.csv", model="census", generation_length=7, **settings)._posterior
    )
    for part in (
        "4 sites",
        "fixed at 0.07",
        "5 times the peak",
        "from 2008",
        "means centred on 1999 and 2020",
        "CR at −90%",
    ):
        assert part in text


@pytest.mark.parametrize(
    ("make", "figures"),
    [
        (lambda data: jara.hindcast(data("surveys", "surveys.csv"), peels=[1], **FAST), "retrospective status"),
        (lambda data: jara.run(data("blue-shark", "assessment.toml"), **FAST), "global regions overview_Indian"),
        (lambda data: jara.audit(SIMULATED / "census_four_colonies/r/sim_s1_jara.rdata", engine="fast"), "audit"),
        (lambda data: jara.batch(data("indicators", "populations.csv"), jobs=1, **FAST), "batch"),
        (lambda data: jara.batch(table(Zeros=[0, 0, 0]), **FAST), "batch"),
        (lambda data: jara.simulate(replicates=20, rate_spread=0.05, seed=1), "simulated roc"),
        (lambda data: index(data, by="ocean", jackknife=True), "lpi groups jackknife populations"),
        (
            lambda data: jara.rfp(
                index(data), data("indicators", "catch.csv"), effort=data("indicators", "effort.csv"), creep=0
            ),
            "rfp phase effort",
        ),
        (
            lambda data: jara.rli(data("indicators", "categories.csv"), ranges=data("indicators", "ranges.geojson")),
            "rli flows threats map",
        ),
        (lambda data: jara.stocks(data("indicators", "stocks.csv")), "share timeline kobe"),
    ],
)
def test_every_other_report_opens_with_its_result(make, figures, tmp_path):
    result = make(lambda example, file: jara.example(example, tmp_path / example) / file)
    text = page_of(result.save(tmp_path / "out"))
    assert result._headline in text
    assert all(line in text for line in result.warnings)
    assert set(figures.split()) <= {file.stem for file in (tmp_path / "out" / "figures").glob("*.png")}


def index(data, **settings):
    return jara.lpi(data("indicators", "populations.csv"), jobs=1, **FAST | settings)


@pytest.mark.parametrize(
    ("years", "options", "works"),
    [
        (12, {"model": "census"}, [JARA, AGTREND, GUIDELINES]),
        (12, {"model": "relative", "engine": "jags"}, [JARA, GUIDELINES, JAGS]),
        (2, {"model": "census"}, [GUIDELINES]),
    ],
)
def test_a_verdict_cites_the_methods_that_it_used(years, options, works):
    data = table(A=noisy(-0.05, years), B=noisy(-0.05, years, seed=1))
    page = jara.assess(data, generation_length=3, sensitivity=False, **SHORT | options)._page()
    assert to_cite(page.cites, page.record.versions)[1:] == works
