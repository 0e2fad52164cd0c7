"""A column of numbers out of a text, as programs and instruments write them."""

import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecp.tables.columns import Tables
from ecp.tables.dialect import Dialect
from ecp.tables.grids import text_grids

DATA = Path(__file__).parent / "data"


def read(column, text, *, gaps=False, by_program=False, **settings):
    tables = Tables(text_grids(text), Dialect(**settings), by_program=by_program)
    table, column = tables.curve("v") if column is None else (tables.having(column), column)
    return table.read(column, gaps=gaps)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (" 1.0e+00  1.5e+00 \n 2.0e+00 -2.0e+00 \n", 2),
        ("1,1.5,\n2,-2,\n", -1),
        ("Run 3 of 9\nt,v\n1,1.5\n\n2,-2\ndone\n", 2),
        ("# t v\n1 1.5\n# restart\n2 -2\nelapsed 3\n", "v"),
        ("# t v\n1,1.5\n2,-2\n", "v"),
        ("t v\n1 1.5\nWarning: slow\n2 -2\n", "v"),
        ('"time (s)","v (V)"\n1,1.5\n2,-2\n', "v (V)"),
        ("Time (s)  V (mV)\n1 1.5\n2 -2\n", "v"),
        ("t;v\ns;V\n1;1,5\n2;-2\n", "v"),
        ("t v\n1 1,5\n2 -2\n", "v"),
        ("| t | v |\n|---|---|\n| 1 | 1.5 |\n| 2 | -2 |\n", "v"),
        ("load case\tv\nhard left\t1.5\nsoft\t-2\n", "v"),
        ("case,v\nleft,1.5\nright,-2\n", 2),
        ("day,v\n2024-03-05,1.5\n2024-03-06,-2\n", 2),
        ("2024-03-05 12:00 1.5\n2024-03-06 12:00 -2\n", -1),
        ("bin v\n0.5-1.0 1.5\n1.0-1.5 -2\n", "v"),
        ("Index f v(a,b)\n------\n0\t1\t1.5\t\n\nIndex f v(a,b)\n------\n1\t2\t-2\t\n", "v(a,b)"),
        ("T,V,note\n1,1.5,dry run\n2,-2,wet\n", "v"),
        ("1,1.5,dry run\n2,-2,\n", 2),
        ('t,v,note\n1,1.5,"dry,\nthen wet"\n2,-2\n', "v"),
        ("V,v\n9,1.5\n9,-2\n", "v"),
        ("v,CH1\nPoints,2\n\nt,v\n1,1.5\n2,-2\nmean,-0.25\n", "v"),
        ("v data\nt v\n1 1.5\n2 -2\n", "v"),
        ('he said "go\nt,v\n1,1.5\n2,-2\n', "v"),
        ("t v t w\n1 1.5 1 9\n2 -2 2 9\n", "v"),
        ("step error\n1 9\n2 8\n\nt w v\n1 9 1.5\n2 9 -2\n", "v"),
        ("t v\n1 1.5\n2 -2\n\nx w\n1 7\n2 8\n", "v"),
        ("   1.50000-110.00000\n  -2.00000   5.00000\n", 1),
        ("n v\n1 1.5\n2-2\n", "v"),
        ("v\n1.5\n-2\n", "v"),
        ("v\n1.500,\n-2.000,\n", "v"),
        ("# t v note\n1, 1.500, a\n2, -2.000, b\n", "v"),
        ("left\t1,5\t\nrestarting\nright\t-2\t\n", 2),
        ("v\n1,5\n-2\n", "v"),
        ("measured\n1,5\n-2,0\n", None),
        ("1.5\n\n-2\n", None),
        (",v\n0,1.5\n1,-2\n", None),
    ],
)
def test_a_column_is_found(text, column):
    assert read(column, text) == [1.5, -2]


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("1 2\n2 ****\n", 2, r"row 2, column 2: '\*+' is not a plain number"),
        ("t v\n1 ****\n2 3\n", "v", "row 2, column 'v'"),
        ("1 ****\n2 3\n", 2, "row 1, column 2"),
        ("**** 1\n2 3\n", 1, "row 1, column 1"),
        ("v\n1\n#N/A\n2\n", "v", "row 3, column 'v'"),
        ("v\n1\nlost\n2\n", "v", "row 3 has 'lost' among the numbers"),
        ("t,v\n0,1\nl,5\n2,3\n", "v", "row 3 has 'l 5' among the numbers"),
        ("t,v\n0,1\n1,5 mV\n", "v", "'5 mV' is not a plain number"),
        ("1 2\n2\n", 2, "row 2 has 1 cells"),
        ("t,v,w\n0,1.5,2\n1,2.\n", "v", "row 3 has 2 cells"),
        ("t,v\n0,980\n1,1,250.5\n", "v", "row 3 has 3 cells"),
        ("t,v\n0,1,250.5\n1,980\n", "v", "2 headings, and row 2 has 3 cells"),
        ("t,v,note\n0,1,250.5\n1,980\n", "v", "row 3 has 2 cells"),
        ('t,v,note\n0,1,"\n1,2,"\n2,3,x\n', "v", "swallows"),
        ('t,v,note\n0,1,"open\n1,2,x\n', "v", "quote left open"),
        ("1 2\n", 3, "has 2 columns"),
        ("t volts\n1 2\n", "volt", "Did you mean 'volts'"),
        ("1 2\n", "v", "Give the column's number"),
        ("t,v\n0,\n1,2\n", "v", "row 2, column 'v': it is empty"),
        ("f v v\n1 2 3\n", "v", "2 columns 'v'"),
        ("t v\n", "v", "no table"),
        ("t v\n1 2\n\ni v w\n1 3 4\n", "v", "rows 2 and 5 both have a column 'v'"),
        ("step error\n1 9\n2 8\nt v\n1 2\n", 2, "another table follows row 3"),
        ("t v\n5 1\n3 2\nload shift\n4 3\n", "v", "row 4 has 'load shift' among"),
        ("t\tv\n0\t1,250\n1\t980\n", "v", "row 2, column 'v': '1,250' may be a decimal fraction"),
        ("t;v\n0;1.250\n1;980\n", "v", 'decimal = "point" or decimal = "comma"'),
        ("v\n1,250\n980\n", "v", "'1,250' may be"),
        ("measured v\n1250,5\n980,25\n", "v", "may be one number or two cells"),
        ("measured\n1250,5\n980,25\n", 1, "may be one number or two cells"),
        ("1250,5\n980,25\n", 1, "may be one number or two cells"),
        ("Points,2\n\nleft;1.5\nright;-2\n", 2, "another table follows row 1"),
        ("t,v\nabout 0,1\n1,2\n", 2, "row 2 begins with a word"),
        ("   0.001000.001000.00\n   0.00   0.00   0.00\n", 1, "row "),
        (",t,v\n,0,1\n", 2, "where to count from"),
        ("t v\n1.01100.0\n2 3\nt v\n4 5\n", "v", "2 headings, and row 2 has 1"),
        ("t v\n1 2\nt w\n1 3\nt v\n1 4\n", "v", "rows 2 and 6 both have"),
        ("1250,5\n980,25\n", None, 'give decimal = "comma"'),
        ("t,v\n0,45%\n", "v", "'45%' may be 45 or 0.45"),
        ("   1.000001100.00000  21.00000\n   2.00000 -50.00000  22.00000\n", 2, "row "),
        (
            "   1.000001100.00000  21.00000\n   2.000001205.00000  23.00000\n",
            2,
            "fields that touch",
        ),
        (" 1.500-100 7.0\n 2.500-200 8.0\n", 2, "fields that touch"),
        ("0.5-1.0 7\n1.0-1.5 8\n", 2, "fields that touch"),
        ("t v w\n1.0001100.000 5\n2.0 50.0 6\n", "v", "no two numbers touch"),
    ],
)
def test_a_doubtful_table_is_never_read_in_part(text, column, message):
    with pytest.raises(ValueError, match=message):
        read(column, text)


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("t\tv\n0\t1,250\n1\t980\n", {"decimal": "point"}, [1250, 980]),
        ("t\tv\n0\t1,250\n1\t980\n", {"decimal": "comma"}, [1.25, 980]),
        ("t\tv\n0,5\t1,250\n1\t980\n", {}, [1.25, 980]),
        ("t;v\n0;1.250\n1;980,5\n", {}, [1250, 980.5]),
        ("t;v\n0;1.250\n1;980\n", {"by_program": True}, [1.25, 980]),
        ('t,v\n0,"1,250"\n1,9.5\n', {}, [1250, 9.5]),
        ("v\n1 250,5\n980\n", {}, [1250.5, 980]),
        ("1250,5\n980,25\n", {"decimal": "comma"}, [1250.5, 980.25]),
        ("t,v (%)\n0,45%\n1,7\n", {}, [45, 7]),
        ("t;v\n0;45,5 %\n", {"percent": "fraction"}, [0.455]),
    ],
)
def test_the_table_or_a_setting_says_what_a_number_means(text, settings, expected):
    assert read(None, text, **settings) == expected


def test_three_decimals_throughout_are_taken_as_such_with_a_note():
    notes = []
    assert read("v", "t\tv\n0\t1.250\n1\t980.000\n", note=notes.append) == [1.25, 980]
    assert len(notes) == 1
    assert "row 2, column 'v', 1.250 is taken as a decimal fraction" in notes[0]


@pytest.mark.parametrize(
    "text",
    [
        *(f"t,v\n0,{gap}\n1,2\n2,{gap}\n" for gap in ("", "n/a", "NaN", "#N/A", "-", "NULL")),
        "t,v\n0\n1,2\n2\n",
        "day,v\nMonday,\nTuesday,2\nFriday,n/a\n",
        "day v\nMonday n/a\nTuesday 2\nFriday -\n",
        "t v\n0 n/a\n1 2\n2 --\n",
        'v\n""\n2\n""\n',
        "v\nn/a\n2\n#DIV/0!\n",
    ],
)
def test_a_gap_keeps_its_row(text):
    assert repr(read("v", text, gaps=True)) == repr([math.nan, 2.0, math.nan])


def test_each_of_ngspices_tables_gives_its_own_columns():
    text = (DATA / "ngspice-dc.txt").read_text()
    sweep = [step / 10 for step in range(61)]
    assert read("v-sweep", text) == read(2, text) == sweep
    for place, node in enumerate("abcdef"):
        assert read(f"v({node})", text) == pytest.approx([v * (6 - place) / 6 for v in sweep])


def test_ngspices_complex_numbers_are_not_taken_for_one_column():
    text = (DATA / "ngspice-ac.txt").read_text()
    assert read("vdb(b)", text) == [-1.71115e-02, -1.44507, -16.0722]
    with pytest.raises(ValueError, match=r"3 headings, and row .* has 4 cells"):
        read("v(b)", text)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("fixed", [[1, 2, 3], [-110, 5, -120.5], [21, 22, 23]]),
        ("scientific", [[0, 1, 2], [-1.5, -3, -4.5]]),
        ("mixed", [[1, 2, 3], [-100, -200, -300], [-1e-120, -2e-120, -3e-120], [110, -5, 120.5]]),
        ("free", [[1, 2, 3], [-110, 5, -120.5]]),
    ],
)
def test_what_gfortran_wrote_is_read(name, columns):
    text = (DATA / f"gfortran-{name}.txt").read_text()
    assert [read(place + 1, text, by_program=True) for place in range(len(columns))] == columns


@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False)] * 2), min_size=1),
    st.sampled_from([",", ", ", ";", "\t", "   ", "|"]),
)
def test_any_table_comes_back_to_the_last_bit(rows, gap):
    body, expected = "\n".join(gap.join(map(repr, row)) for row in rows), [v for _, v in rows]
    assert read("v", f"t{gap}v\n{body}", by_program=True) == expected
    assert read(2, body, by_program=True) == expected


@given(
    st.lists(st.integers(-(10**9), 10**9).map(lambda n: n / 1000) | st.none(), min_size=1),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from([".", ".,", ",", ",.", ", ", ".'"]),
    st.sampled_from(["", "Run 14\n\n", "# by hand\n"]),
)
def test_readings_come_back_as_typed_or_are_refused_until_the_mark_is_given(
    readings, separator, marks, title
):
    def typed(number):
        text = f"{number:_}".replace(".", "m").removesuffix("m0")
        text = text.replace("_", marks[1:]).replace("m", marks[0])
        return f'"{text}"' if separator in text else text

    rows = (f"{t}{separator}{'' if v is None else typed(v)}\n" for t, v in enumerate(readings))
    text = f"{title}Time (s){separator}V [mV]\n{''.join(rows)}"
    expected = repr([math.nan if v is None else v for v in readings])
    decimal = "point" if marks[0] == "." else "comma"
    assert repr(read("v", text, gaps=True, decimal=decimal)) == expected
    notes = []
    try:
        found = repr(read("v", text, gaps=True, note=notes.append))
    except ValueError as error:
        notes.append(str(error))
    # Among commas, a bare point is a decimal point.
    assert "decimal" in "".join(notes) or found == expected or (separator, marks) == (",", ",.")


@given(st.lists(st.tuples(*[st.integers(-99_999, 999_999)] * 3), min_size=1), st.booleans())
def test_fixed_fields_are_read_rightly_or_not_at_all(rows, headed):
    lines = ["".join(f"{n / 100:7.2f}" for n in row) for row in rows]
    text = "\n".join(["      a      b      c"] * headed + lines)
    touch_unsigned = any(line[place].isdigit() for line in lines for place in (0, 7, 14))
    for place in range(3):
        try:
            assert read(place + 1, text, by_program=True) == [row[place] / 100 for row in rows]
        except ValueError:
            assert touch_unsigned
