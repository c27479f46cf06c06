import json

from jara.tables.description import describe_table, format_description


def test_description(read):
    table = read("Year,A,A se,B\n2000,,,7\n2001,5,.1,7\n2002,0,,7\n2004,3,.2,7\n")
    description = json.loads(json.dumps(describe_table(table), allow_nan=False))
    assert description["series"][0] == {
        "name": "A",
        "first_year": 2001,
        "last_year": 2004,
        "observations": 3,
        "gaps": [2003],
        "zeros": 1,
        "min": 0,
        "max": 5,
        "se": True,
        "se_observations": 2,
    }
    text = format_description(description)
    assert "counts.csv: 2 series, 2000 to 2004, with observations in 4 years." in text
    assert "separated by commas" in text
    assert "does not list 2003" in text
