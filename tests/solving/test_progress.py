import pytest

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
