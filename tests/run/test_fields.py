"""The numbers that are written into a program's input."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import ecp
from ecp.programs.templates import fill
from tests.run.test_command import python


@pytest.mark.parametrize(
    ("placeholder", "value", "text"),
    [
        ("{{x}}", 1e-5, "1.0e-05"),
        ("{{x}}", -2e16, "-2.0e+16"),
        ("{{x}}", 1.5e-5, "1.5e-05"),
        ("{{x}}", "1e-05", "1e-05"),
        ("{{x}}", [1e-5, 'a"1e-5', 2.25e-7], '[1.0e-05, "a\\"1e-5", 2.25e-07]'),
        ("{{x:10g}}", 1e-5, "   1.0e-05"),
        ("{{x:<10}}", 1e-5, "1.0e-05   "),
        ("{{x:.0e}}", 1e-5, "1e-05"),
    ],
)
def test_a_number_with_an_exponent_has_a_point(placeholder, value, text):
    assert fill(placeholder, {"x": value}) == text


def check(template, kind):
    Path("deck.in").write_text(template)
    space = {"E": kind, "nu": (0.1, 0.5)}
    return ecp.minimize(python("print(0)", templates=["deck.in"]), space, budget=1)


@pytest.mark.parametrize(
    ("template", "kind"),
    [
        ("{{E:10.4f}}{{nu:10.4f}}", (1e4, 157928)),
        ("MAT = {{nu:10.4f}}{{E:10.4f}}", (-1e4, 0)),
        ("MAT1    {{E:8.2f}} {{nu:8.2f}}", (0, 99999.999)),
        ("{{E:3d}}", ecp.Integer(1, 1000)),
        ("{{E:10}}{{nu:10.4f}}", (1, 2)),
        ("{{E:9g}}", (-1, 1)),
        ("{{E:4s}}    1.0", ecp.Choice(["iron", "steel"])),
    ],
)
def test_a_field_that_can_overflow_is_refused_before_the_run(template, kind):
    with pytest.raises(ValueError, match=r"E can be \S+, which overflows"):
        check(template, kind)
    assert os.listdir() == ["deck.in"]


@pytest.mark.parametrize(
    ("template", "kind", "message"),
    [
        ("E = {{E:5.2f}}, nu = {{nu:5.2f}}", (0, 1000), "overflows"),
        ("R1 a b {{E:5.2f}}", (0, 1000), "overflows"),
        ("{{E:10.4f}}", (1e-8, 1e-6), "every value as 0"),
    ],
)
def test_a_format_that_may_do_no_harm_takes_a_warning(template, kind, message):
    with pytest.warns(UserWarning, match=message):
        assert check(template, kind).fun == 0


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
@pytest.mark.filterwarnings("error")
def test_a_fortran_program_reads_what_was_meant_and_is_read_back():
    Path("echo.f90").write_text("""
        real(8) :: e, nu, rate
        open (1, file='deck.in')
        read (1, '(2F10.4/E20.6)') e, nu, rate
        write (*, '(2F10.4,ES10.3)') nu, -e / 10, -rate
        end""")
    subprocess.run(["gfortran", "echo.f90", "-o", "echo"], check=True)
    Path("deck.in").write_text("{{E:10.4f}}{{nu:10.4f}}\n{{rate}}\n")
    outputs = {name: {"column": place} for place, name in enumerate(["nu", "E", "rate"], 1)}
    echo = ecp.Command(["./echo"], templates=["deck.in"], outputs=outputs)
    assert echo({"E": 99999.0, "nu": 0.3, "rate": 1e-5}) == {
        "nu": [0.3],
        "E": [-9999.9],
        "rate": [-1e-5],
    }
