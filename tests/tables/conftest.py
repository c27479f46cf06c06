import openpyxl
import pytest

from jara.core.errors import InputError
from jara.tables.abundance import read_abundance
from jara.tables.options import AbundanceOptions


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, or a dict of sheets to a workbook."""

    def save(content, name="counts.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path := path.with_suffix(".xlsx"))
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    def read_content(content, se=None, **options):
        source = saved(content) if isinstance(content, str | bytes | dict) else content
        errors = saved(se, "errors.csv") if isinstance(se, str) else se
        return read_abundance(source, errors, AbundanceOptions.parse(options))

    return read_content


@pytest.fixture
def refusal(read):
    def message(content, se=None, **options):
        with pytest.raises(InputError) as caught:
            read(content, se, **options)
        return str(caught.value)

    return message


@pytest.fixture(scope="session")
def observed():
    """A frame as {series: {year: value}}, without its empty cells."""
    return lambda frame: {name: frame[name].dropna().to_dict() for name in frame}
