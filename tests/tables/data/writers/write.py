"""Write the files in the folder above, each with the program that it is named after.

It needs ngspice, gfortran, LibreOffice Calc, pandas, openpyxl and XlsxWriter.
"""

import datetime
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import xlsxwriter

HERE = Path(__file__).resolve().parent
DAY = datetime.date(2024, 3, 5)
# The last column is twice the second, and the third is shown as a percentage.
ROWS = [
    ["Run 14"],
    [],
    ["Time (s)", "Signal (mV)", "p (%)", "day", "double"],
    [0, 1250.5, 0.45, DAY, "=2*B4"],
    [1, None, 0.07, DAY, "=2*B5"],
    [2, 1.25, 0.125, DAY, "=2*B6"],
]


def run(*words):
    return subprocess.run(words, check=True, capture_output=True).stdout


def programs(scratch):
    for netlist, name in (("ladder", "dc"), ("filter", "ac")):
        Path(f"ngspice-{name}.txt").write_bytes(run("ngspice", "-b", HERE / f"{netlist}.cir"))
    run("gfortran", HERE / "fields.f90", "-o", scratch / "fields")
    run(scratch / "fields")


def libraries():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    for (cell,) in book.active["C4:C6"]:
        cell.number_format = "0.0%"
    book.save("openpyxl.xlsx")

    with xlsxwriter.Workbook("xlsxwriter.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.set_column("C:C", None, book.add_format({"num_format": "0%"}))
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)

    frame = pd.DataFrame([row[:2] for row in ROWS[3:]], columns=ROWS[2][:2])
    frame.to_csv("pandas.csv")
    frame.to_csv("pandas-german.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    frame.iloc[:, 1].to_csv("pandas-column.csv", index=False)
    frame.to_excel("pandas.xlsx", startcol=1, index=False)


def libreoffice(scratch):
    for kind in ("xlsx", "csv"):
        run("soffice", "--headless", "--convert-to", kind, "--outdir", scratch, "openpyxl.xlsx")
        shutil.copy(scratch / f"openpyxl.{kind}", f"libreoffice.{kind}")


if __name__ == "__main__":
    os.chdir(HERE.parent)
    with tempfile.TemporaryDirectory() as folder:
        programs(Path(folder))
        libraries()
        libreoffice(Path(folder))
