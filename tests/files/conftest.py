import io
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from mop3jax.errors import InputError
from mop3jax.files.sources import read_source
from mop3jax.plants.model import Plant, Recipe


@pytest.fixture
def plant():
    """What the samples of these tests spell."""
    small = Recipe("white-small", ("mixer 1", "mixer 2"), Fraction(3, 2), {"white": 3})
    blue = Recipe("blue-with-white", ("mixer 2",), 4, {"blue": 5, "white": Fraction(1, 2)})
    return Plant({"white": 10, "blue": 8}, (small, blue))


@pytest.fixture
def write(tmp_path):
    def write(content, name="plant.dat"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content: read_source(write(content))


@pytest.fixture
def refusal(read, tmp_path):
    """The message for a bad file, which it calls plant.dat."""

    def refusal(content):
        with pytest.raises(InputError) as caught:
            read(content)
        return str(caught.value).replace(str(tmp_path / "plant.dat"), "plant.dat")

    return refusal


@pytest.fixture
def workbook():
    """Builds an .xlsx from sheets of rows. `edit` gets the book, `patch` the first sheet's XML."""

    def workbook(edit=None, patch=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        saved, patched = io.BytesIO(), io.BytesIO()
        book.save(saved)
        with zipfile.ZipFile(saved) as old, zipfile.ZipFile(patched, "w", 8) as new:
            for name in old.namelist():
                xml = old.read(name).decode()
                new.writestr(name, patch(xml) if patch and name.endswith("sheet1.xml") else xml)
        return patched.getvalue()

    return workbook
