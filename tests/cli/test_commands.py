import csv
import io
import json
import math

import pytest

import faulttree
from tests.support.models import close
from tests.support.trees import tangled_tree

MODEL = """unit days; mission 10
top T "No [bold]flow" = G or B; gate G = A
event A = exponential(0.01); event B = exponential(0.04)"""


@pytest.fixture(autouse=True)
def model(save):
    save("m.ft", MODEL)


def first_result(outcome):
    assert outcome.exit_code == 0, outcome.stderr
    return json.loads(outcome.stdout)["results"][0]


def test_text_is_plain_and_in_the_models_words(run):
    outcome = run("analyze m.ft")
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    assert all(part in outcome.stdout for part in ("No [bold]flow", "10 days", "0.393469"))
    assert "\x1b" not in outcome.stdout


def test_json(run):
    report = json.loads(run("analyze m.ft --format json --show all").stdout)
    (result,) = report["results"]
    assert (report["format"], report["unit"]) == (1, "day")
    assert (result["top"], result["time"], result["exact"]) == ("T", 10, True)
    assert result["hazard"] == close(0.05)
    assert result["gates"] == close({"T": -math.expm1(-0.5), "G": -math.expm1(-0.1)})
    lives = [result[key] for key in ("mttf", "median_life", "b10_life")]
    assert lives == close([20, 20 * math.log(2), -20 * math.log(0.9)], 1e-8)


def test_time_and_top(run):
    result = first_result(run("analyze m.ft --time 2weeks --top B --format json"))
    assert result["probability"] == close(-math.expm1(-0.04 * 14))


@pytest.mark.parametrize("times", ["0,10,20", "0:20:3", "0:480h:3"])
def test_curve_as_csv(run, times):
    rows = list(
        csv.DictReader(io.StringIO(run(f"analyze m.ft --times {times} --format csv").stdout))
    )
    assert [float(row["time"]) for row in rows] == [0, 10, 20]
    assert [float(row["reliability"]) for row in rows] == close([1, math.exp(-0.5), 1 / math.e])


def test_csv_cell_is_no_formula(run):
    assert "\n'=1+1," in run("analyze - --format csv", "top `=1+1`; event `=1+1` = 0.1").stdout


def test_with_no_time_there_is_a_curve(run):
    result = first_result(run("analyze - --format json", "top A; event A = exponential(1e-5)"))
    assert result["time"] is result["probability"] is None
    assert result["curve"]["probability"][-1] > 0.9


def test_what_is_not_defined_is_null_with_a_note(run):
    text = "mission 1; top T = A xor B; event A, B = weibull(2, 1)"
    result = first_result(run("analyze - --format json", text))
    assert result["reliability"] is result["mttf"] is None
    assert result["notes"]


def test_infinity_is_a_string(run):
    text = "mission 1; top A; event A = exponential(0)"
    assert first_result(run("analyze - --format json", text))["mttf"] == "Infinity"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("analyze n.ft", "n.ft"),
        ("analyze m.ft --time -1", "time"),
        ("analyze m.ft --time 1/h", "rate"),
        ("analyze m.ft --time 1,5", "comma"),
        ("analyze m.ft --times 5:1:3", "rise"),
        ("analyze m.ft --times 0:10", "start:stop:count"),
        ("analyze m.ft --top g", "G"),
        ("analyze m.ft --show gate", "gates"),
        ("analyze m.ft --show all --format csv", "one table"),
        ("analyze m.ft -o none/out.txt", "folder"),
        ("analyze m.ft -o m.ft", "input"),
        ("draw m.ft -o tree.bmp", ".svg"),
        ("check", "MODEL"),
    ],
)
def test_wrong_usage_exits_with_2(run, line, said):
    outcome = run(line)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert said in outcome.stderr


def test_limit_exits_with_3(run):
    outcome = run("analyze - --time 1 --memory-limit 1e-6", tangled_tree(0).text)
    assert "the model alone needs" in outcome.stderr
    assert outcome.exit_code == 3
    assert "--memory-limit" in outcome.stderr


def test_output_takes_its_format_from_its_name(run, folder):
    assert run("analyze m.ft -o out.json").stdout == ""
    assert json.loads((folder / "out.json").read_bytes())["unit"] == "day"


@pytest.mark.parametrize(("command", "name"), [("analyze", "out.json"), ("draw", "out.svg")])
def test_failed_run_leaves_the_output_whole(run, save, folder, command, name):
    assert run(f"{command} m.ft --top Nothing -o {save(name, 'before')}").exit_code == 2
    assert (folder / name).read_bytes() == b"before"
    assert {path.name for path in folder.iterdir()} == {"m.ft", name}


def test_check_warns_on_standard_error(run):
    outcome = run("check -", MODEL + "\nevent Idle = 0.1")
    assert outcome.exit_code == 0
    assert "<stdin>:4:" in outcome.stderr
    assert "Idle" not in outcome.stdout


def test_version(run):
    assert run("--version").stdout == f"faulttree {faulttree.__version__}\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyze m.ft --time 48 h", "--time 48h"),
        ("analyze m.ft --set A = false", "--set A=false"),
        ("analyze m.ft --set A=false,B=false", "its own --set"),
        ("analyze m.ft copy.ft", "--each or diff"),
        ("analyze m.ft --sweep S.DU=0,1", "mode of a channel"),
        ("check m.ft", "mttf = 3000"),
    ],
)
def test_a_newcomer_is_told_the_fix(save, run, line, words):
    text = "top T = or(A, B, S); event A, B = exponential(3000)\n"
    text += "event S = channel(du = 1e-6/h, interval = 1 year, mttr = 8 h)"
    save("m.ft", text)
    save("copy.ft", text)
    assert words in run(line).stderr


@pytest.mark.parametrize(
    "line",
    [
        "explain m.ft -o out.md",
        "analyze m.ft --plot out.svg",
        "analyze --each m.ft -o out.txt",
        "draw m.ft --view bdd -o out.dot",
        "diff m.ft m.ft -o out.txt",
    ],
)
def test_what_is_saved_says_what_was_set(save, run, folder, line):
    save("m.ft", "top T = or(A, B, C); event A, B, C = 0.1")
    assert run(f"{line} --set C=false").exit_code == 0
    assert "C = false" in (folder / line.split()[-1]).read_text(encoding="utf-8")
