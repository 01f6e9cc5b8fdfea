from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import faulttree
from tests.support.labels import HOSTILE, hostile_model


@pytest.fixture
def panels(folder, monkeypatch):
    """Plots a model without rendering it, and gives the axes by their titles."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda self, *_, **__: figures.append(self))

    def panels(text, **options):
        faulttree.summarize(faulttree.parse(text), **options).plot("plot.png")
        return {axes.get_title("left"): axes for axes in figures[-1].axes}

    return panels


def test_curves_follow_their_formulas(panels):
    found = panels("unit days; mission 10; top A; event A = weibull(2, 10)")
    for title, formula in {
        "Probability of the top event": lambda t: -np.expm1(-((t / 10) ** 2)),
        "Reliability": lambda t: np.exp(-((t / 10) ** 2)),
        "Hazard rate": lambda t: t / 50,
    }.items():
        t, values = found[title].lines[0].get_data()
        assert values == pytest.approx(formula(t))
        assert (found[title].get_xlabel(), found[title].get_yscale()) == ("Time (days)", "linear")
    assert "per day" in found["Hazard rate"].get_ylabel()


@pytest.mark.parametrize(
    ("rate", "title"), [(1e-7, "Probability of the top event"), (0.2, "Reliability")]
)
def test_small_values_get_a_log_axis(panels, rate, title):
    assert panels(f"mission 100; top A; event A = exponential({rate})")[title].get_yscale() == "log"


def test_unavailability_has_its_teeth_and_mean(panels):
    saw, mean = panels("mission 400; top A; event A = tested(1e-3, 100)")["Unavailability"].lines
    assert max(saw.get_ydata()) == pytest.approx(-np.expm1(-0.1), rel=1e-4)
    assert mean.get_ydata()[0] == pytest.approx(1 + np.expm1(-0.1) / 0.1)


def test_no_tooth_is_lost(panels):
    axes = panels("mission 25 years; top A; event A = tested(1e-6/h, 1 month)")["Unavailability"]
    t, values = axes.lines[0].get_data()
    falls = np.flatnonzero(np.diff(values) < 0)
    assert t[falls] == pytest.approx(730 * np.arange(1, 300))
    assert values[falls] == pytest.approx(-np.expm1(-730e-6), rel=1e-4)
    assert max(values[falls + 1]) < 1e-8
    assert axes.get_yscale() == "log"
    assert axes.get_legend().texts[1].get_text() == "mean (PFDavg), 3.65e-4: SIL 3"
    bands = {text.get_text(): text.get_position()[1] for text in axes.texts}
    assert bands == pytest.approx({"SIL 3": 10**-3.5, "SIL 4": 10**-4.5})


def test_many_teeth_are_a_band_up_to_their_peaks(panels):
    axes = panels("mission 3000; top A; event A = tested(1e-3, 1)")["Unavailability"]
    (outline,) = axes.collections[0].get_paths()
    heights = outline.vertices[:, 1]
    assert heights[heights > 1e-8] == pytest.approx(-np.expm1(-1e-3), rel=1e-4)
    assert "3,000 tests" in axes.get_legend().texts[0].get_text()


def test_several_tops_share_a_panel(panels):
    axes = panels("mission 1; top A; top B; event A, B = exponential(1)")["Reliability"]
    assert [text.get_text() for text in axes.get_legend().texts] == ["A", "B"]
    assert len({line.get_linestyle() for line in axes.lines}) == 2


def test_bars_are_criticality(panels):
    (axes,) = panels("top T = A or B; event A = 0.1; event B = 0.2").values()
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([0.18 / 0.28, 0.08 / 0.28])


def test_labels_stay_text(folder):
    faulttree.summarize(hostile_model()).plot("plot.svg")
    lines = {text.text for text in ElementTree.parse("plot.svg").iterfind(".//{*}text")}
    assert {*HOSTILE, "<u>$a$ & \\G</u>", "<i>$T$"} <= lines


def test_nothing_to_plot(run):
    outcome = run("analyze - --plot plot.png", "top T = A or B; event A, B")
    assert outcome.exit_code == 2
    assert "nothing to plot" in outcome.stderr


def test_bars_of_end_states_and_sequences(panels):
    found = panels(
        """initiator I = 2/year; event A = 0.1; event B = 0.25
        eventtree T from I { S1 : not A -> Ok; S2 : A, not B -> Ok; S3 : A, B -> Harm }"""
    )
    widths = {title: [bar.get_width() for bar in axes.patches] for title, axes in found.items()}
    assert widths["End states"] == pytest.approx([1.95, 0.05])
    assert widths["Sequences"] == pytest.approx([1.8, 0.15, 0.05])
