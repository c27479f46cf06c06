"""The page in Chromium. Each screen is also put to axe-core, and narrowed to 400 pixels."""

import json
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select

from tests.app.browser import Page, chromium, has_chromium
from tests.app.serving import ENDLESS
from tests.tools import CASES, noisy, table

pytestmark = pytest.mark.browser
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def driver():
    assert has_chromium(), "needs chromium and chromedriver"
    with chromium() as driver:
        yield driver


@pytest.fixture
def page(driver, address, tmp_path):
    yield Page(driver, address, tmp_path)
    # A refused request is logged as the network's.
    assert [entry for entry in driver.get_log("browser") if entry["source"] != "network"] == []


def typed(jara_command, *words):
    return json.loads(jara_command(*words, "--json", "--no-figures").stdout)


def percent(summary):
    return f"{summary['change']['median']:+.1f}%".replace("-", "−")


def test_an_open_question_is_answered_and_the_download_and_the_command_give_what_was_shown(
    page, jara_command, tmp_path
):
    assert page.faults() == []
    table(terns=noisy(-0.05), canopy=noisy(0, seed=1)).to_csv("terns.csv", index=False)
    page.upload(tmp_path / "terns.csv")
    assert page.text("#doubts h2") == 'Are "terns" and "canopy" both abundance?'
    assert len(page.texts(".reading")) == len(page.texts(".reading .spark")) == 3
    assert page.faults() == []

    page.press('Only "terns"')
    assert page.text("#doubts") == "" and "canopy" in page.text("#left-out")
    page.press("Continue")
    page.press("Get the verdict")
    assert page.text("#error") == "First give the generation length."
    page.press("Work it out")
    page["#age_at_maturity"].send_keys("3")
    page["#maximum_age"].send_keys("13")
    page.press("Use 8 years")
    page.press("Get the verdict")
    assert page.text(".category h2") == "Endangered"

    with zipfile.ZipFile(page.download("Download all results", "results.zip")) as archive:
        downloaded = json.loads(archive.read("summary.json"))
    repeated = typed(jara_command, *shlex.split(page["#command"].get_property("textContent"))[1:])
    for key in ("criteria", "sensitivity", "history", "text"):
        assert downloaded[key] == repeated[key]
    assert page.text(".change b") == percent(repeated)
    shown = [int(text.rstrip("%")) for text in page.texts(".chances b")]
    assert shown == pytest.approx([repeated["probabilities"][code] for code in ("LC", "NT", "VU", "EN", "CR")], abs=1)
    page.wait_for_variants()
    page.press("Copy the paragraph")
    assert page.clipboard() == repeated["text"]
    assert "--" not in page.text("main")


def test_a_life_history_is_enough_for_a_verdict_and_does_not_pass_to_the_next_table(page, tmp_path):
    for name in ("rays.csv", "lings.csv"):
        table(n=noisy(-0.05)).to_csv(tmp_path / name, index=False)
    page.upload(tmp_path / "rays.csv")
    page.press("Continue")
    page.press("Work it out")
    page["#age_at_maturity"].send_keys("5")
    page["#maximum_age"].send_keys("15")
    page.control("Use 10 years")
    page.press("Get the verdict")
    assert "generation length of 10 years" in page.text("#paragraph")

    page.upload(tmp_path / "lings.csv")
    page.press("Continue")
    page.press("Get the verdict")
    assert page.text("#error") == "First give the generation length."
    assert page["#age_at_maturity"].get_property("value") == ""


def test_an_empty_column_is_shown_as_left_out(page, tmp_path):
    table(n=noisy(-0.05)).assign(Parameter=None).to_csv(tmp_path / "rays.csv", index=False)
    page.upload(tmp_path / "rays.csv")
    assert Select(page["[aria-label='Role of Parameter']"]).first_selected_option.text == "Left out"


def test_one_species_of_several_is_shown_as_it_will_be_fitted(page, tmp_path):
    rows = [(year, "Ash", "Tern", 2375 - year) for year in range(2009, 2014)]
    rows += [(year, *each, 50 + year % 7) for year in range(2009, 2021) for each in (("Elm", "Tern"), ("Ash", "Gull"))]
    pd.DataFrame(rows, columns=["year", "site", "species", "count"]).to_csv(tmp_path / "birds.csv", index=False)
    page.upload(tmp_path / "birds.csv")
    page.press('Only "Tern"')
    assert page.texts(".reading") and not page.texts(".reading .chip")
    page.press("Continue")
    page.type("generation_length", "3.6")
    assert page.texts(".reading .chip") == ["LC", "CR"]
    page.press("Table")
    page.press("It was absent")
    assert "366 in 2009, 0 in 2020" in page.text("#series")
    Select(page["[aria-label='Role of site']"]).select_by_visible_text("Population")
    page.settle()
    assert "Rows to keep: species=Tern" in page.text("#answers")
    page.press("Continue")
    page.tick("[name=model][value=census]")
    page.press("Get the verdict")
    assert page.text("#verdict-title") == "The verdict for Tern in birds"


def test_a_census_shows_its_sites_and_is_compared_with_a_pinned_result_by_keyboard_alone(page):
    page.tab_to("Four colonies", Keys.ENTER)
    page.until(lambda: page.text("#table-facts"))
    page.tab_to("Continue", Keys.ENTER)
    page.tab_to("Get the verdict", Keys.ENTER)
    page.wait_for_variants()
    assert page.texts("#sites-card tbody th") == ["North", "Reef", "Stack", "Bay"]
    assert page.texts("#variants tbody th") == ['Without "North"']
    assert page["#history-card svg"].accessible_name.endswith("to 2020")
    assert page.faults() == []

    page.tab_to("Pin to compare", Keys.ENTER)
    page.tab_to("How long is a generation?", "4")
    assert page.texts(".category h2") == ["Endangered", "Vulnerable"]
    assert page.texts(".differences") == ["Generation length: 7", "Generation length: 4"]
    assert page[".pinned"].location["y"] == page[".now"].location["y"]
    page.tab_to("How many mature individuals?", "40")
    assert page.text(".now .code").startswith("CR D") and "40 mature individuals" in page.text(".now .reason")
    assert page.faults() == []

    page.tab_to("Go back to this", Keys.ENTER, backwards=True)
    assert page.texts(".category h2") == ["Endangered"]


def test_settings_last_through_a_reload_and_open_again_here_and_on_the_command_line(page, jara_command, tmp_path):
    table(A=noisy(-0.05), B=noisy(-0.05, seed=1), C=noisy(-0.04, seed=2)).to_csv("seals.csv", index=False)
    page.upload(tmp_path / "seals.csv")
    Select(page["[aria-label='Role of C']"]).select_by_visible_text("Left out")
    page.press("Continue")
    page.tick("[name=model][value=census]")
    page.type("generation_length", "10-14,12")
    page.unfold()
    Select(page["[name=pattern_before]"]).select_by_visible_text("No change")
    assert page.faults() == []
    page.press("Get the verdict")
    shown = page.text(".now")
    assert "Extrapolated" in shown

    page.driver.refresh()
    assert page.until(lambda: page.text(".now")) == shown
    saved = page.download("Save settings", "seals-settings.toml")
    assert percent(typed(jara_command, "assess", "seals.csv", "--settings", saved, "--no-sensitivity")) in shown

    page.start()
    page.upload(saved, to="#settings-file")
    page.upload(tmp_path / "seals.csv")
    page.press("Verdict")
    assert page.text(".now") == shown


def test_a_refused_file_is_explained_without_flags_and_mended_with_a_button(page, tmp_path):
    (tmp_path / "bad.csv").write_text("year,n\n2000,1\n2001,many\n2002,3\n")
    page.upload(tmp_path / "bad.csv")
    assert 'row 3, column "n": "many" is not a number' in page.text("#error") and "--" not in page.text("main")
    assert not page["#to-species"].is_enabled()
    page.unfold()
    assert page.faults() == []
    page.press("Marks of a missing value")
    assert page.text("#error") == "" and page["#to-species"].is_enabled()

    page.upload(CASES / "04_date_splits_site.csv")
    page.press("Take each year's largest")
    assert page.text("#error") == "" and "Take the largest" in page.text("#answers")
    page.upload(tmp_path / "bad.csv", to="#settings-file")
    assert "cannot be opened as settings" in page.text("#error")


def test_a_run_is_cancelled_and_the_next_one_works(page):
    page.example("blue shark")
    page.press("Continue")
    page.press("Computation")
    Select(page["[name=engine]"]).select_by_value(ENDLESS["engine"])
    page.settle()
    for name in ("thin", "iterations"):
        page.type(name, ENDLESS[name])
    page.control("Get the verdict").send_keys(Keys.ENTER)
    page.until(lambda: page.text("#busy-label") in ("Warming up", "Sampling"))
    assert page.faults() == []
    page.press("Cancel")
    assert page.text("#message") == "Cancelled." and page.text(".verdict") == ""

    page.press("Reset these settings")
    page.press("Repeating R-JARA")
    page.tick("#as-r-jara")
    assert page.text(".now .code").startswith("EN under A2")
    assert page["#command"].get_property("textContent").startswith("jara fit north_atlantic.csv")


def test_names_that_hold_html_stay_text(page, tmp_path):
    file = tmp_path / f"{MARKUP}.csv"
    table(**{MARKUP: noisy(-0.08), "<b>Bay": noisy(0, start=300, seed=1)}).to_csv(file, index=False)
    page.upload(file)
    assert MARKUP in page.text("#columns") and MARKUP in page.text("#doubts")
    page.press("Continue")
    page.tick("[name=model][value=census]")
    page.type("generation_length", "8")
    page.press("Name and years")
    page.type("name", MARKUP)
    page.press("Get the verdict")
    page.wait_for_variants()
    for part in ("#verdict-title", "#sites-card", "#variants", "#notes"):
        assert MARKUP in page.text(part)
    assert page.driver.find_elements("css selector", "img") == []
    report = page.download("Download the report", "report.html").read_text(encoding="utf-8")
    assert MARKUP not in report and "&lt;img src=x" in report


def test_of_thousands_of_series_a_part_is_shown_and_can_be_searched(page, tmp_path):
    counts = np.random.default_rng(1).poisson(100, (10, 2000))
    pd.DataFrame(counts, pd.RangeIndex(2000, 2010, name="year")).add_prefix("Plot ").to_csv(tmp_path / "plots.csv")
    page.upload(tmp_path / "plots.csv")
    assert "of 2,000 series" in page.text("#more-series") and "jara batch" in page.text("#more-series")
    assert page.driver.execute_script("return document.querySelectorAll('*').length") < 2000
    assert page.faults() == []
    page["#find-series"].send_keys("plot 1999")
    page.press("Use only the 1 found")
    assert "1 series" in page.text("#table-facts") and page["#to-species"].is_enabled()


def test_the_check_of_a_screen_finds_faults(page):
    page.driver.execute_script(
        "const box = document.createElement('input'); box.style.cssText = 'min-width: 500px';"
        "document.querySelector('main').append(box)"
    )
    assert {name for name, _ in page.faults()} == {"label", "too wide"}


def test_an_odd_value_is_left_out_and_an_undecided_verdict_claims_no_category(page):
    page.upload(CASES / "verdicts" / "nines.csv")
    page.press("Leave them out")
    assert page.text("#doubts") == ""
    page.press("Continue")
    page.type("generation_length", "3")
    page.press("Get the verdict")
    assert page.text(".category h2") == "Endangered"
    assert "--omit 2021,2023-2024" in page["#command"].get_property("textContent")

    page.upload(CASES / "verdicts" / "three_years.csv")
    page.press("Continue")
    page.type("generation_length", "10")
    page.press("Get the verdict")
    assert (page.text(".category h2"), page.texts(".chosen")) == ("Undecided", [])
    assert "more years of counts" in page.text(".reason")
    assert "up over tenfold" in page.text(".change")
    assert page.faults() == []
