import bz2
import csv
import gzip
import re
from pathlib import Path

import pytest
from support import FIXTURES, needs, write

from ipmbench import InputError, InputWarning, solve
from ipmbench.common import files
from ipmbench.problems import libraries
from ipmbench.problems.lookup import find_problems
from ipmbench.problems.model import digest
from ipmbench.problems.readers.by_suffix import read_problem

CASES = FIXTURES / "format-cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.filterwarnings("ignore::ipmbench.InputWarning")
@pytest.mark.parametrize("method", ["generic", "predictor-corrector"])
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_format_cases(case, method):
    if case["expect"] == "refuse":
        with pytest.raises(InputError, match=rf"(?i)\b{re.escape(case['must_mention'])}\b"):
            solve(CASES / case["file"], method=method)
        return
    result = solve(CASES / case["file"], method=method)
    assert result.status == case["expect"].replace("either", "optimal")
    if case["objective"]:
        assert result.objective == pytest.approx(float(case["objective"]), rel=1e-6)


@pytest.mark.parametrize(
    "name", ["integer-markers.mps", "bound-bv.mps", "negative-upper-bound.mps", "several-rhs-sets.mps"]
)
def test_a_doubtful_reading_is_announced(name):
    with pytest.warns(InputWarning):
        read_problem(CASES / name, name)


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-bare": lambda text: text.encode("utf-16-be"),
    "code-page": lambda text: ("* café\n" + text).encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "minus": lambda text: re.sub(r"(?<=\s)-(?=\d)", "−", text).encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
}


@pytest.mark.filterwarnings("ignore::ipmbench.InputWarning")
@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize(("name", "copy"), [("bound-types.mps", "COPY.SIF"), ("sdp-plain.dat-s", "COPY.DAT-S")])
def test_files_as_people_save_them(name, copy, way):
    saved = write(copy, SAVED_AS[way]((CASES / name).read_text(encoding="utf-8")))
    assert digest(read_problem(saved, "")) == digest(read_problem(CASES / name, ""))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<!DOCTYPE html><title>404</title>", "HTML page"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS pointer"),
        ("NAME  X\n 3 2 4 1 2 0 0 0\n 0 0 5\nAB!#\n", "packed"),
        ("", "empty"),
        (gzip.compress(b"NAME X\n" * 99, mtime=0)[:20], "cut short"),
        (bytes(range(256)), "binary"),
    ],
)
def test_what_only_looks_like_a_problem(content, cause):
    with pytest.raises(InputError, match=cause):
        read_problem(write("x.mps", content), "x")


def test_limits():
    with pytest.raises(InputError, match="limit"):
        files.unpack(gzip.compress(bytes(2**22)), limit=2**20)
    with pytest.raises(InputError, match="limit"):
        read_problem(write("x.dat-s", "1\n1\n999999999999\n1\n"), "x")


@pytest.mark.parametrize("problem", ["sdp1(m=5000000)", "huge.dat-s"])
def test_a_problem_too_large_for_the_memory_is_refused(problem):
    write("huge.dat-s", "1\n1\n3000000\n1\n1 1 1 1 1\n")
    with pytest.raises(InputError, match=r"needs about [\d,.]+ GB"):
        solve(problem)


def test_patterns_and_libraries_ignore_the_case(no_libraries):
    for path in (no_libraries / "netlib" / "AFIRO.SIF", Path("models", "A.MPS")):
        write(path, "")
    found = [*find_problems("netlib/afiro", Path()), *find_problems("models/*.mps", Path())]
    assert [problem.name for problem in found] == ["netlib/afiro", "models/A.MPS"]


@needs("netlib")
def test_all_of_netlib_has_its_listed_size():
    problems = find_problems("netlib/*", Path())
    assert len(problems) == 100
    for problem in problems:
        matrix, listed = problem.build().matrix, libraries.manifest("netlib")[problem.name.partition("/")[2]]
        assert (*matrix.shape, matrix.nnz) == tuple(int(listed[key]) for key in ("rows", "cols", "nonzeros"))


@needs("sdplib")
def test_all_of_sdplib_has_its_listed_size():
    problems = find_problems("sdplib/*", Path())
    assert len(problems) == 87
    for problem in problems:
        read, listed = problem.build(), libraries.manifest("sdplib")[problem.name.partition("/")[2]]
        assert (len(read.b), read.rank) == (int(listed["m"]), int(listed["n"]))


SMALL = """\
NAME X
{sense}ROWS
 N COST
 L R{remark}
COLUMNS
 X COST -1 R 1{remark}
RHS
 B R 4{remark}
BOUNDS
 UP B X 9{remark}
ENDATA
"""


@pytest.mark.parametrize("remark", [" $ a remark", "   $remark of words", " $ R 7"])
def test_a_dollar_begins_a_comment(remark):
    assert solve(write("x.mps", SMALL.format(sense="", remark=remark))).objective == pytest.approx(-4)


def test_the_sense_may_stand_in_column_1():
    assert read_problem(write("x.mps", SMALL.format(sense="OBJSENSE\nMAX\n", remark="")), "x").maximise


def test_what_follows_the_end():
    text = SMALL.format(sense="", remark="")
    with pytest.warns(InputWarning, match="line 12.*ignored"):
        read_problem(write("x.mps", text + "Rows were scaled by hand.\n  RHS values are in tons"), "x")
    for section in ("BOUNDS\n UP B X 1", "NAME Y\nQUADOBJ\n X X 1", "OBJSENSE MAX"):
        with pytest.raises(InputError, match="would change the model"):
            read_problem(write("x.mps", text + section), "x")
