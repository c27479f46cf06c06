import json

from tests.tools import table


def test_check_as_json_keeps_its_keys(jara_command):
    table(Count=[9, 8, None, 7, 6, 5], Empty=[None] * 6).to_csv("counts.csv", index=False)
    description = json.loads(jara_command("fit", "counts.csv", "--check", "--json").stdout)
    assert {"name", "layout", "series", "left_out", "questions", "warnings"} <= description.keys()
    assert description["source"] == "counts.csv"
    assert (description["first_year"], description["last_year"], description["observed_years"]) == (2000, 2005, 5)
