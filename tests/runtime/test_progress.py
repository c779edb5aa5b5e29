"""Progress bars move, and leave nothing behind."""

import re

import pytest
from sage.all import SL2Z, Gamma, I

from sage_fuchsian import FuchsianGroup
from sage_fuchsian.runtime._progress import progress_bar


@pytest.fixture(autouse=True)
def every_report_is_drawn(monkeypatch):
    monkeypatch.setattr("sage_fuchsian.runtime._progress._PAUSE", 0)


@pytest.mark.parametrize("total", [None, 0, 7, 100])
def test_the_line_is_erased_even_after_an_error(total, capsys):
    with pytest.raises(KeyError), progress_bar(True, " things", lambda: total) as report:
        report("a long first phase", 5), report("next", 50)
        raise KeyError
    _, first, second, last, end = capsys.readouterr().err.split("\r")
    assert "5" in first and "next" in second and not last.strip() and not end
    assert len(first) == len(second) == len(last)


def test_the_bars_of_geodesics_and_elements_move(capsys):
    def counts(pattern):
        return list(map(int, re.findall(pattern, capsys.readouterr().err)))

    FuchsianGroup(SL2Z).length_spectrum(9.5, max_memory=2 * 10**7, progress=True)
    percents = counts(r"up to 9.5: +(\d+)%")
    assert len(set(percents)) > 5 and percents == sorted(percents)
    FuchsianGroup(Gamma(7)).systole(max_memory=2 * 10**7, progress=True)
    assert len(set(counts(r"up to [\d.]+: +(\d+)%"))) > 3
    FuchsianGroup(SL2Z).short_elements(5, I, progress=True)
    assert len(set(counts(r"(\d+) elements"))) > 10
