import pytest

from gridgame_gui.solving import progress
from gridgame_gui.solving.progress import time_left_text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (None, ""),
        (-3, ""),
        (4.4, "about 4 s left"),
        (200, "about 3 min left"),
        (9000, "about 2.5 h left"),
    ],
)
def test_time_left_is_given_no_more_finely_than_it_is_known(seconds, text):
    assert time_left_text(seconds) == text


def test_after_resuming_the_bar_starts_where_it_was_and_the_time_left_follows_the_new_steps(monkeypatch):
    now, reports = [0.0], []
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    tracker = progress.ProgressTracker(reports.append)
    now[0] = 30.0  # starting up is no guide to the pace
    tracker.begin("Days", 100, 1.0, done=90)
    now[0] = 37.0
    tracker.advance()
    assert (reports[0].fraction, reports[0].seconds_left) == (0.9, None)
    assert (reports[1].stage_text, reports[1].seconds_left) == ("Days, 91 of 100", pytest.approx(9 * 7))
