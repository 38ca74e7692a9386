import pytest

from ipmbench.common import clock


class Clocks:
    wall = cpu = 0.0

    def perf_counter(self):
        return self.wall

    def process_time(self):
        return self.cpu

    def advance(self, wall, cpu):
        self.wall, self.cpu = self.wall + wall, self.cpu + cpu


@pytest.fixture
def clocks(monkeypatch):
    monkeypatch.setattr(clock, "time", Clocks())
    for name in ("wall", "cpu"):
        monkeypatch.setattr(clock._Excluded, name, 0.0)
    return clock.time


@pytest.mark.parametrize(
    ("tick", "wall", "cpu", "seconds"),
    [(None, 5, 2, 2), (1 / 64, 0.001, 0, 0.001), (1 / 64, 0.001, 1 / 64, 0.001), (1 / 64, 5, 2, 2 + 1 / 64)],
)
def test_a_coarse_clock_still_measures_a_millisecond(clocks, monkeypatch, tick, wall, cpu, seconds):
    monkeypatch.setattr(clock, "_TICK", tick)
    stopwatch = clock.Stopwatch()
    clocks.advance(wall, cpu)
    with clock.excluded():
        clocks.advance(8, 8)
        with clock.excluded():
            clocks.advance(16, 16)
    assert (stopwatch.cpu_seconds(), stopwatch.elapsed()) == pytest.approx((seconds, wall))
