"""An ordinary file gives the same matrix as a clean one."""

import itertools
import zipfile
from io import BytesIO

import numpy as np
import openpyxl
import pytest
from forms import (
    LABELS,
    SHAPES,
    edited,
    heard,
    imported,
    matrix_rows,
    means,
    put,
    saved,
    text,
    xls,
    xlsx,
)

import instances

NAMES = ["Aachen", "Bad Ems", "Celle", "Dorf"]
VALUES = [[0, 12.5, 30, 1250], [12.5, 0, 7, 41], [30, 7, 0, 2600.75], [1250, 41, 2600.75, 0]]
ONE_WAY = [[0, 11, 12, 13], [21, 0, 23, 24], [31, 32, 0, 34], [41, 42, 43, 0]]
WRITERS = {
    **{mark: lambda rows, mark=mark: text(rows, mark) for mark in ",;\t| "},
    "xlsx": lambda rows: xlsx({"km": rows}),
    "xls": lambda rows: xls({"km": rows}),
}


def read(folder, content, **options):
    instance = imported(put(folder, content), **options)
    return instance.nodes, means(instance)


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("labels", LABELS)
def test_labels_shapes_and_diagonals(tmp_path, writer, labels):
    for shape, diagonal in itertools.product(SHAPES, (0, "-", "")):
        if writer == " " and diagonal == "":
            continue  # spaces cannot show a blank
        values = ONE_WAY if shape == "full" else VALUES
        rows, nodes = matrix_rows(values, NAMES, labels, shape, diagonal)
        assert read(tmp_path, WRITERS[writer](rows)) == (nodes, values), (shape, diagonal)


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("labels", LABELS)
def test_a_title_and_empty_rows_and_columns(tmp_path, writer, labels):
    rows, nodes = matrix_rows(ONE_WAY, NAMES, labels)
    rows = [["", *row[:3], "", *row[3:], ""] for row in rows]
    rows = [["Road distances in 2024"], [], *rows[:3], [""] * 4, *rows[3:], [], []]
    assert read(tmp_path, WRITERS[writer](rows)) == (nodes, ONE_WAY)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1254"]
)
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    rows, nodes = matrix_rows(VALUES, ["İzmir", "Muğla", "Çorum", "Şile"], "names")
    assert read(tmp_path, text(rows, ";", ending).encode(encoding)) == (nodes, VALUES)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Köln Besançon Málaga Århus"),
        ("cp1250", "Łódź Plzeň Győr Kraków"),
        ("cp1251", "Москва Казань Самара Новгород"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_given(tmp_path, page, names):
    rows, nodes = matrix_rows(VALUES, names.split(), "names")
    path = put(tmp_path, text(rows).encode(page))
    guessed, said = heard(instances.from_matrices, path)
    assert guessed.nodes == nodes
    assert page in said and "--encoding" in said
    told, said = heard(instances.from_matrices, path, encoding=page)
    assert (told.nodes, said) == (nodes, "")


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("marks", [",.", ".,", " ,", "\xa0,", "'.", "_,"])
def test_decimal_marks_and_thousands_separators(tmp_path, writer, marks):
    def spell(value):
        return f"{value:,}".translate(str.maketrans(",.", marks)).replace("_", "")

    rows, nodes = matrix_rows(VALUES, NAMES, "names", spell=spell)
    assert read(tmp_path, WRITERS[writer](rows)) == (nodes, VALUES)


@pytest.mark.parametrize(("mark", "value"), [(".", 1234), (",", 1.234)])
def test_an_option_settles_the_decimal_mark(tmp_path, mark, value):
    assert read(tmp_path, "0;1,234\n7;0\n", decimal=mark)[1] == [[0, value], [7, 0]]


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("labels", ["names", "numbers, names", "above", "beside"])
def test_odd_names_are_kept(tmp_path, writer, labels):
    values = (np.arange(25).reshape(5, 5) * (1 - np.eye(5))).tolist()
    rows, nodes = matrix_rows(values, ["NA", "007", "İzmir", "=Hub", "Köln, Süd"], labels)
    assert read(tmp_path, WRITERS[writer](rows)) == (nodes, values)


@pytest.mark.parametrize(
    "content",
    [
        " , A , B \n A , 0 , 5 \n B,6,0",
        "from/to,a,b\nA,0,5\nB,6,0\n",
        ",B,A\nA,5,0\nB,0,6\n",
        "A,B\nA,0,5\nB,6,0\n",
        ",A,B\n,km,km\nA,0,5\nB,6,0\n",
        ",A,B\n,-,-\nA,0,5\nB,6,0\n",
        "km,A,B\nkm,1,2\nA,0,5\nB,6,0\n",
        "km,,A,B\nkm,,1,2\nA,1,0,5\nB,2,6,0\n",
        "sep=;\n;A;B\nA;0;5\nB;6;0\n",
        '"","A","B"\n"A","0","5e0"\n"B","+6.","0"\n',
        ",A,B\nA,0,5\nB,6,0\n\nSource: our own survey\n",
    ],
)
def test_headers_as_people_write_them(tmp_path, content):
    assert read(tmp_path, content) == (("A", "B"), [[0, 5], [6, 0]])


def test_a_small_triangle_under_a_header_without_a_corner(tmp_path):
    assert read(tmp_path, "A B\nA 0\nB 2 0\n") == (("A", "B"), [[0, 2], [2, 0]])


def test_matrices_are_matched_by_name(tmp_path):
    order = [2, 0, 3, 1]
    shuffled = np.array(ONE_WAY)[np.ix_(order, order)].tolist()
    flow = matrix_rows(shuffled, [NAMES[at].upper().replace(" ", "\xa0") for at in order], "names")[
        0
    ]
    book = put(tmp_path, xlsx({"km": matrix_rows(VALUES, NAMES, "names")[0], "Tons": flow}))
    instance = imported(f"{book}#km", flow=f"{book}#tons")
    assert (list(instance.nodes), instance.flow.tolist()) == (NAMES, ONE_WAY)


def test_blanks_are_absent_links_and_zero_flows_and_are_counted(tmp_path):
    path = put(tmp_path, ",A,B,C\nA,0,5,\nB,6,0,7\nC,,8,0\n")
    instance, said = heard(instances.from_matrices, path, flow=path)
    assert means(instance) == [[0, 5, np.inf], [6, 0, 7], [np.inf, 8, 0]]
    assert instance.flow.tolist() == [[0, 5, 0], [6, 0, 7], [0, 8, 0]]
    assert f"{path}: 2 blank cells off the diagonal, read as absent links" in said
    assert f"{path}: 2 blank cells off the diagonal, read as zero" in said


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("0\n5,0\n6,7,0\n", "was mirrored"),
        ("0,0,0\n5,0,0\n6,7,0\n", "only zeros"),
        ("5\n6,7\n", "without a diagonal"),
        ("9,5,6\n5,9,7\n6,7,9\n", "diagonal is not zero"),
    ],
)
def test_each_assumption_is_a_warning(tmp_path, content, warning):
    instance, said = heard(instances.from_matrices, put(tmp_path, content))
    assert means(instance) == [[0, 5, 6], [5, 0, 7], [6, 7, 0]]
    assert warning in said


def test_an_option_settles_whether_numbers_are_labels(tmp_path):
    content = "0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0\n"
    assert read(tmp_path, content, labels=True)[1] == [[0, 5, 6], [5, 0, 7], [6, 7, 0]]
    assert read(tmp_path, content, labels=False)[1][0] == [0, 1, 2, 3]


@pytest.mark.parametrize("corner", ["", ",", "zip,"])
def test_postcodes_as_labels(tmp_path, corner):
    path = put(tmp_path, corner + "50667,01067\n50667,0,5\n01067,6,0\n")
    instance, said = heard(instances.from_matrices, path)
    assert (instance.nodes, means(instance)) == (("50667", "01067"), [[0, 5], [6, 0]])
    assert "--no-labels" in said


def test_a_formula_gives_its_stored_value(tmp_path):
    book = edited(xlsx({"km": [[0, 77], [6, 0]]}), rb"<v>77</v>", b"<f>A2-1</f><v>5</v>")
    assert read(tmp_path, book)[1] == [[0, 5], [6, 0]]


def test_an_oversized_used_range_is_ignored(tmp_path):
    book = openpyxl.load_workbook(BytesIO(xlsx({"km": [[0, 5], [6, 0]]})))
    book["km"]["XFD1048576"].number_format = "0.00"
    content = saved(book)
    assert b"A1:XFD1048576" in zipfile.ZipFile(BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert read(tmp_path, content)[1] == [[0, 5], [6, 0]]


def test_the_only_sheet_of_numbers_needs_no_name_and_a_name_may_hold_a_hash(tmp_path):
    book = put(
        tmp_path,
        xlsx({"empty": [], "notes": [["Ask Ada"]], "km #2": [[0, 5], [6, 0]]}),
        "plan #1.xlsx",
    )
    assert means(imported(book)) == means(imported(f"{book}#km #2")) == [[0, 5], [6, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "1.5,-2\n3,4\n5,6\n",
        "x,y\n1.5,-2\n3,4\n5,6\n",
        "C,5,6\nA,1.5,-2\nB,3,4\n",
        "Places\ncity;Lat;Lon\nB;4;3\nA;-2;1,5\nC;6;5\n",
        "id,name,x,y,people\n1,B,3,4,90\n2,A,1.5,-2,80\n3,C,5,6,70\n",
    ],
)
def test_coordinates(tmp_path, content):
    instance = imported(1 - np.eye(3), nodes="ABC", coordinates=put(tmp_path, content))
    assert instance.coordinates.tolist() == [[1.5, -2], [3, 4], [5, 6]]
