"""Writing tables in the forms that people use, and reading them back."""

import csv
import io
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

import instances
from ihs_core import DataWarning, InputError


def text(rows, delimiter=",", ending="\n"):
    if delimiter == " ":
        quoted = [[f'"{c}"' if " " in str(c) else str(c) for c in row if c != ""] for row in rows]
        return "".join("  ".join(row) + ending for row in quoted)
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=ending).writerows(rows)
    return out.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, j, value in _cells(rows):
            cell = sheet.cell(i + 1, j + 1, value)
            if value == "=Hub":
                cell.data_type = "s"
    return saved(book)


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, j, value in _cells(rows):
            sheet.write(i, j, value)
    return saved(book)


def saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def edited(book, old, new):
    """An .xlsx file with a pattern replaced in the XML of its first sheet."""
    source, out = zipfile.ZipFile(io.BytesIO(book)), io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            xml = source.read(name)
            archive.writestr(name, re.sub(old, new, xml) if "sheet1" in name else xml)
    return out.getvalue()


def _cells(rows):
    return [(i, j, c) for i, row in enumerate(rows) for j, c in enumerate(row) if c != ""]


def put(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def heard(read, *arguments, **options):
    """What a reader returns, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        result = read(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def refusal(read, *arguments, **options):
    """The message with which a reader refuses."""
    with pytest.raises(InputError) as caught:
        heard(read, *arguments, **options)
    return str(caught.value)


def imported(*arguments, **options):
    return heard(instances.from_matrices, *arguments, **options)[0]


def loaded(path, **options):
    return heard(instances.load, path, **options)[0]


def means(instance, kind="cost", mode=0):
    mean = getattr(instance.modes[mode], kind).center.mean
    return np.broadcast_to(mean, (instance.n, instance.n)).tolist()


LABELS = ("none", "names", "numbers", "numbers, names", "names, numbers", "above", "beside")
SHAPES = ("full", "lower", "upper", "upper from the left")


def matrix_rows(values, names, labels, shape="full", diagonal=0, corner="", spell=lambda x: x):
    """A matrix as rows of cells, and the names that it gives its nodes."""
    n = len(values)
    rows = []
    for i, line in enumerate(values):
        row = [diagonal if i == j else spell(value) for j, value in enumerate(line)]
        if shape == "lower":
            row = row[: i + (diagonal != "")]
        elif shape == "upper":
            row = [""] * i + row[i:]
        elif shape != "full":
            row = row[i + (diagonal == "") :]
        rows.append(row)
    numbers = list(range(1, n + 1))
    lists = [{"names": names, "numbers": numbers}.get(kind) for kind in labels.split(", ")]
    top = {"none": [], "above": [names], "beside": []}.get(labels, lists)
    side = {"none": [], "above": [], "beside": [names]}.get(labels, lists)
    rows = [[each[i] for each in side] + row for i, row in enumerate(rows)]
    header = [[corner, ""][: len(side)] + list(each) for each in top]
    return header + rows, tuple(map(str, numbers if labels in ("none", "numbers") else names))
