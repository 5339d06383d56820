"""A matrix that cannot be read is refused, with its file, sheet, row and column."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xlwt
from forms import edited, put, refusal, saved, text, xls, xlsx

from ihs_core import InputError
from instances import from_matrices

GOOD = [["", "A", "B", "C"], ["A", 0, 5, 6], ["B", 7, 0, 8], ["C", 9, 4, 0]]


def changed(row, column, cell):
    rows = [list(line) for line in GOOD]
    rows[row - 1][column - 1] = cell
    return rows


@pytest.mark.parametrize("form", ["text", "xlsx", "xls"])
@pytest.mark.parametrize(
    ("row", "column", "cell", "cause"),
    [
        (3, 4, "far", "'far' is not a number"),
        (2, 3, "5 km", "is not a number"),
        (3, 2, "4:30", "is a time"),
        (4, 3, -4, "'-4' is negative"),
        (4, 3, 1e31, "larger than 1e+30"),
        (4, 1, "B", "'B' is listed twice"),
        (1, 4, "B", "'B' is listed twice"),
        (4, 1, "Cc", "has no column"),
        (3, 1, "", "name is missing"),
        (2, 3, "1,234", "--decimal"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, form, row, column, cell, cause):
    rows = [["Distances"], [], *changed(row, column, cell)]
    writers = {"xlsx": xlsx, "xls": xls, "text": lambda sheets: text(sheets["km"], ";")}
    path = put(tmp_path, writers[form]({"km": rows}))
    message = refusal(from_matrices, path)
    sheet = "" if form == "text" else "sheet 'km': "
    assert message.startswith(f"{path}: {sheet}row {row + 2}, column {column} ")
    assert cause in message


@pytest.mark.parametrize(
    ("content", "where", "cause"),
    [
        ("0,5,6\n7,0\n9,4,0\n", "row 2, column 3", "ends early"),
        ("0,5,6\n7,0,8,1\n9,4,0\n", "row 2, column 4", "too long"),
        ("0,5,6\n7,0,8\n9,4", "row 3, column 3", "cut off"),
        ("0,5,6\n7,0,8\n", "row 2, column 3", "cut off"),
        ("0 5 6\n7 0\n9 4 0\n", "row 2, column 3", "ragged"),
        ("0,5,6\n7,0,x\n9,4,0\n", "row 2, column 3", "not a number"),
        (",A,B,C\nA,0,5,6\nB,7,0,8\n", "row 1, column 4", "cut off"),
        (",A,B\nA,0,5,1\nB,7,0\n", "row 2, column 4", "under no label"),
        (",A,B,Total\nA,0,5,5\nB,7,0,9\nTotal,7,5,12\n", "'Total' does not", "totals"),
        ("0;1,5;2,5\n1.5;0;1\n2;1;0\n", "row 2, column 1", "decimal mark"),
        ("0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0\n", "row 1, column 1", "--labels"),
        ("n/a,2.5,6\n2.5,0,7\n6,7,0\n", "row 1, column 1", "--labels"),
        ("A,B,C,D\n0\n5,0\n6,7,0\n", "row 4, column 3", "3 rows for 4 labels"),
        (',A,B\n"A,0,5\nB,7,0\n', "row 2", "quote"),
        ("", "the file", "is empty"),
        (" \n\n", "it holds", "no table"),
        ("from,to,a,b\nA,B,1,2\n", "row 1", "--column cost="),
        ("0 5\n6 0\n\n0 1\n2 0\n", "it holds 2 tables", "FILE#1 or FILE#2"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "it is not", "text"),
        ("Köln,Münster\n".encode() + b"0,\xff\n", "line 2", "--encoding"),
    ],
)
def test_a_bad_table_is_named(tmp_path, content, where, cause):
    message = refusal(from_matrices, path := put(tmp_path, content))
    assert message.startswith(f"{path}: {where}")
    assert cause in message


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#DIV/0!", "error value"),
        ("=B2+1", "no stored value"),
        (True, "not a number"),
        (datetime.date(2024, 5, 1), "not a number"),
    ],
)
def test_an_xlsx_cell_without_a_number_is_no_blank(tmp_path, cell, cause):
    plain = xlsx({"km": changed(3, 4, cell)})
    prefixed = edited(edited(plain, rb"<(/?)(?=\w)", rb"<\1x:"), b"xmlns=", b"xmlns:x=")
    for book in (plain, prefixed):
        message = refusal(from_matrices, put(tmp_path, book))
        assert "sheet 'km': row 3, column 4 (D3)" in message and cause in message


def test_an_xls_error_cell_is_no_blank(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("km")
    for i, j, value in [(0, 0, 0), (1, 0, 5), (1, 1, 0)]:
        sheet.write(i, j, value)
    sheet.row(0).set_cell_error(1, "#DIV/0!")
    message = refusal(from_matrices, put(tmp_path, saved(book)))
    assert "row 1, column 2 (B1): the cell holds an error value" in message


@pytest.mark.parametrize("write", [xlsx, xls])
def test_sheets_that_are_unnamed_unknown_or_cut_off(tmp_path, write):
    path = put(tmp_path, content := write({"Distance": GOOD, "Flow": GOOD}))
    assert "FILE#SHEET: 'Distance', 'Flow'" in refusal(from_matrices, path)
    assert "did you mean 'Distance'?" in refusal(from_matrices, f"{path}#Distanse")
    assert "not a whole" in refusal(from_matrices, put(tmp_path, content[: len(content) // 3]))


def test_files_and_options_that_do_not_exist(tmp_path):
    path = put(tmp_path, text(GOOD))
    assert "No such file" in refusal(from_matrices, tmp_path / "missing.csv")
    assert refusal(from_matrices, tmp_path).startswith(f"{tmp_path}: ")
    assert "no sheet 'km'" in refusal(from_matrices, f"{path}#km")
    assert "unknown encoding" in refusal(from_matrices, path, encoding="klingon")
    assert "decimal mark" in refusal(from_matrices, path, decimal=";")


@pytest.mark.parametrize(
    ("key", "content", "cause"),
    [
        ("flow", ",A,B,Cc\nA,0,5,6\nB,7,0,8\nCc,9,4,0\n", "did you mean 'C'?"),
        ("flow", ",A,B\nA,0,5\nB,7,0\n", "'C' is missing"),
        ("time", "0,5\n7,0\n", "2 rows for 3 nodes"),
        ("coordinates", "A,1,2\nB,3,\nC,5,6\n", "row 2, column 3"),
        ("coordinates", "A,1,2\nB,3,4\nD,5,6\n", "'D' is not in"),
    ],
)
def test_a_file_that_does_not_fit_the_cost_is_named(tmp_path, key, content, cause):
    other = put(tmp_path, content, "other.csv")
    message = refusal(from_matrices, put(tmp_path, text(GOOD)), **{key: other})
    assert message.startswith(f"{other}: ") and cause in message


def test_an_unlabelled_matrix_cannot_follow_two_orders(tmp_path):
    cost, time = put(tmp_path, ",A,B\nA,0,5\nB,7,0\n"), put(tmp_path, ",B,A\nB,0,5\nA,7,0\n", "t")
    assert "differ in order" in refusal(from_matrices, cost, time, np.ones((2, 2)))


def test_a_table_of_one_node_names_the_node_that_is_missing(tmp_path):
    (path := tmp_path / "handling.csv").write_text("node,hours\nA,2\n")
    cost = pd.DataFrame([[0, 1], [1, 0]], ["A", "B"], ["A", "B"])
    with pytest.raises(InputError, match="the node 'B' is missing"):
        from_matrices(cost=cost, handling_time=path)


def test_the_names_of_the_nodes_may_follow_their_values(tmp_path):
    (path := tmp_path / "handling.csv").write_text("hours,node\n3,B\n2,A\n")
    cost = pd.DataFrame([[0, 1], [1, 0]], ["A", "B"], ["A", "B"])
    assert from_matrices(cost=cost, handling_time=path).handling_time.tolist() == [2, 3]
