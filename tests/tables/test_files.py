import bz2
import gzip
import io
import lzma
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import rdata

from jara.core.errors import InputError
from jara.tables.formats import unpacking
from jara.tables.formats.rfiles import read_r_objects

TEXT = "Year,Trawl\n2000,1.5\n2001,2\n2002,3\n"
ROWS = [["Year", "Trawl"], [2000, 1.5], [2001, 2], [2002, 3]]
ERROR_ROWS = [["Year", "Trawl"], [2000, 0.1], [2001, 0.2], [2002, 0.3]]
FRAME, ERROR_FRAME = (pd.DataFrame(rows[1:], columns=rows[0]) for rows in (ROWS, ERROR_ROWS))


def zipped(content, names=("counts.csv", "__MACOSX/._counts.csv")):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = [zipped, gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("pack", PACKERS)
def test_compressed_text(read, refusal, saved, pack):
    table = read(saved(pack(TEXT.encode()), "skate.csv.gz"))
    assert (table.name, table.values["Trawl"].tolist(), table.notes) == ("skate", [1.5, 2, 3], ())
    assert "cannot be unpacked" in refusal(pack(TEXT.encode())[:-12])


@pytest.mark.parametrize("pack", [*PACKERS, bytes, lambda content: zipped(content, ["xl/workbook.xml"])])
def test_the_size_limit_counts_unpacked_bytes(refusal, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "MOST_BYTES", 10_000)
    assert "over the limit" in refusal(pack(b"0" * 10_001))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Île Crozet", "cp1252"),
        ("Færøerne", "cp1252"),
        ("Остров Врангеля", "cp1251"),
        ("北海道のアザラシ", "cp932"),
    ],
)
def test_a_code_page_is_guessed_aloud(read, name, encoding):
    content = TEXT.replace("Trawl", name).encode(encoding)
    assert list(read(content).values) == [name]
    assert "--encoding" in str(read(content).notes[0])
    assert read(content, encoding=encoding).notes == ()


def test_files_that_are_not_tables(refusal, tmp_path, saved):
    saved(TEXT, "skate.csv")
    assert 'Did you mean "skate.csv"?' in refusal(tmp_path / "skat.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "is not text" in refusal(bytes(range(256)) * 4)
    assert "web page" in refusal("<!DOCTYPE html><p>Not found</p>")
    assert '"a.csv" and "b.csv"' in refusal(zipped(TEXT, ["a.csv", "b.csv"]))
    assert "workbook" in refusal(zipped("nonsense", ["xl/workbook.xml"]))


def test_sheets(read, refusal):
    book = {"Notes": [["Counted by boat"]], "Index": ROWS, "SE": ERROR_ROWS}
    assert read(book).values["Trawl"].tolist() == [1.5, 2, 3]
    assert "--se-sheet" in str(read(book).notes[0])
    assert read(book, se_sheet="se").se["Trawl"].tolist() == [0.1, 0.2, 0.3]
    assert read(book, sheet="3").values["Trawl"].tolist() == [0.1, 0.2, 0.3]
    assert 'Did you mean "Index"?' in refusal(book, sheet="Indx")
    assert '"East" and "West"' in refusal({"East": ROWS, "West": ROWS})


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2", True])
def test_a_faulty_workbook_cell_is_not_taken_as_empty(refusal, cell):
    message = refusal({"Data": [[], *ROWS, [2003, cell]]})
    assert 'counts.xlsx, row 6, column "Trawl"' in message
    assert str(cell).upper() in message


def test_a_stray_cell_in_the_far_corner(refusal):
    assert "column XFD" in refusal({"Data": [*ROWS, *[[]] * 5000, {"XFD": 1}]})


def test_open_document(read, tmp_path):
    FRAME.to_excel(tmp_path / "skate.ods", index=False, engine="odf")
    assert read(tmp_path / "skate.ods").values["Trawl"].tolist() == [1.5, 2, 3]


def test_an_error_cell_in_open_document(refusal, tmp_path):
    FRAME.to_excel(tmp_path / "skate.ods", index=False, engine="odf")
    error = (
        b'<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
        b"<text:p>#DIV/0!</text:p></table:table-cell>"
    )
    cell = re.compile(rb'<table:table-cell [^>]*"1\.5".*?</table:table-cell>')
    with zipfile.ZipFile(tmp_path / "skate.ods") as book, zipfile.ZipFile(tmp_path / "bad.ods", "w") as copy:
        for name in book.namelist():
            copy.writestr(name, cell.sub(error, book.read(name)))
    assert 'row 2, column "Trawl": "#DIV/0!"' in refusal(tmp_path / "bad.ods")


def test_r_lists(read, refusal, tmp_path):
    path = tmp_path / "all.rdata"
    rdata.write_rda(path, {"sets": {"skate": {"I": FRAME, "SE": ERROR_FRAME}, "ray": {"I": FRAME}}})
    assert refusal(path).endswith("\n[1] sets$skate\n[2] sets$ray")
    for name in ("sets$skate", "skate", "1"):
        table = read(path, object=name)
        assert (table.name, table.se["Trawl"].tolist(), table.notes) == ("skate", [0.1, 0.2, 0.3], ())
    assert read(path, object="skate$I").se is None
    assert read(path, object="ray", se_object="skate$SE").se.iloc[0, 0] == 0.1


def test_a_single_r_object(read, tmp_path, saved, recwarn):
    rdata.write_rds(tmp_path / "skate.rds", FRAME)
    assert read(tmp_path / "skate.rds").values["Trawl"].tolist() == [1.5, 2, 3]
    rdata.write_rds(tmp_path / "seed.rds", np.array([10403, 624], dtype=np.int32), compression=None)
    recwarn.clear()
    assert read_r_objects(tmp_path / "seed.rds")["seed"].tolist() == [10403, 624]
    assert not recwarn
    for content in (TEXT, (tmp_path / "seed.rds").read_bytes()[:-5]):
        with pytest.raises(InputError, match=r"bad\.rds"):
            read_r_objects(saved(content, "bad.rds"))


def test_saved_fits_of_r_jara(inputs):
    fit = read_r_objects(inputs.parent / "census_four_colonies" / "r" / "sim_s1_jara.rdata")["jara"]
    assert list(fit["indices"]) == ["North", "Reef", "Stack", "Bay"]
