import io
import os
import re
import sys
from dataclasses import replace

import pytest
from pytest import approx

from phasewright.mission.errors import InputError, Mistake
from phasewright.reporting.console import print_line, print_pass, print_refusal, print_summary
from phasewright.reporting.units import number
from reporting.missions import BRANCHES, CRUISE, DASH, HOSTILE, NOT_A_NUMBER, chain, solved


@pytest.fixture
def summary(capsys):
    def printed(solution):
        print_summary(solution)
        return capsys.readouterr().out

    return printed


def figures(pattern, text):
    """The numbers at each # of the pattern."""
    match = re.search(re.escape(pattern).replace(r"\#", r"([-\d.e]+)"), text)
    assert match, text
    return [float(group) for group in match.groups()]


def test_a_limit_is_told_with_its_arc_and_its_price(summary):
    line = "x ≤ 0.111111: active from t = # to #; each unit more saves # of effort"
    assert figures(line, summary(solved("bryson_denham"))) == approx([1 / 3, 2 / 3, 36], rel=0.05)


def test_a_maximised_quantity_gains_in_its_own_unit_whatever_its_weight(summary):
    text = summary(solved(CRUISE))
    assert "speed ≤ 3 ft/s (0.914 m/s): active from 0 to 10 s; each unit more gains 10 ft of range" in text
    assert "range maximised: 30 ft" in text
    assert "final t = 10 s: each unit more gains 3 ft of range" in text
    assert "initial t = 0 s: each unit more loses 3 ft of range" in text
    assert "speed ≥" not in text


def test_a_lower_limit_is_relaxed_downwards_and_inequalities_come_first(summary):
    text = summary(solved(DASH))
    # T = 2·sqrt(d / p), so dT/dd = T / 2d, and the two limits share dT/dp = −T / 2p.
    assert figures("active from # to # s; each unit less saves # s of time", text)[:2] == approx([10, 20], rel=0.05)
    assert figures("(2 m/s²): active from 0 to # s; each unit more saves # s", text) == approx([10, 0.025], rel=0.05)
    assert figures("final x = 0.2 km (200 m): each unit more adds # s to time", text) == approx([50], rel=1e-2)
    assert text.index("push ≤") < text.index("final x =")


def test_several_terms_are_listed_and_limits_priced_in_the_cost(summary):
    text = summary(solved(BRANCHES))
    # With the fork at y, the cost is (y − start)² + (4 − y)² + (1 − y)² / 2, so y = 2.2 and d/d(start) = −2.4.
    assert "start ≤ 1: active; each unit more lowers the cost by 2.4" in text
    assert "final x in up = 4: each unit more raises the cost by 3.6" in text
    assert figures("up.effort #, trunk.effort #, level.effort #", text) == approx([3.24, 1.44, 0.72])
    assert "start = 1" in text


def test_the_most_influential_limit_comes_first(summary):
    solution = solved(chain(20))
    binding = [each for each in solution.constraints.values() if each.active and each.limit.sense != "equals"]
    first = max(binding, key=lambda each: each.influence).limit
    lines = summary(solution).splitlines()
    heading = next(index for index, line in enumerate(lines) if line.startswith("Active limits"))
    assert len(binding) > 1
    assert f"{first.name} in {first.phase} " in lines[heading + 1]
    assert len(lines) < 30


@pytest.mark.parametrize("mission", [(NOT_A_NUMBER,), (DASH, "+mission.phases.dash.duration.max=5")])
def test_no_price_is_given_without_convergence(summary, mission):
    solution = solved(*mission)
    text = summary(solution)
    assert solution.message in text
    assert "each unit" not in text


def test_each_pass_is_one_line(capsys):
    passes = solved("bryson_denham").passes
    for step in passes:
        print_pass(step)
    lines = capsys.readouterr().out.splitlines()
    assert [int(line.split()[1]) for line in lines] == [step.number for step in passes]
    assert figures("cost #", lines[-1]) == approx([4], rel=1e-4)


def test_users_text_is_neither_markup_nor_a_terminal_command(summary, capsys):
    text = summary(replace(solved(CRUISE), warnings=(HOSTILE, "\x1b[2J")))
    assert HOSTILE in text
    assert "\x1b" not in text
    print_refusal(InputError(Mistake("[/key]", HOSTILE, "Mend it.", "mine.yaml:3")))
    assert f"mine.yaml:3: [/key]: {HOSTILE} Mend it." in capsys.readouterr().err


def test_an_ascii_terminal_gets_stand_ins(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    print_summary(replace(solved(DASH), warnings=("θ",)))
    assert b"push <= 200 cm/s^2 (2 m/s^2)" in terminal.buffer.getvalue()
    assert rb"\u03b8" in terminal.buffer.getvalue()


def test_a_closed_pipe_does_not_stop_the_run(monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        print_line("nobody reads this")
        assert pipe.write("nor this") and pipe.flush() is None


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(-0.0, 3, "0"), (1234.5, 3, "1234"), (999.9, 3, "1000"), (1.7e-5, 3, "1.7e-5"), (3.986e14, 6, "3.986e14")],
)
def test_numbers_read_plainly(value, digits, text):
    assert number(value, digits) == text
