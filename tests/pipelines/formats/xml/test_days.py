from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.formats.xml.days import ALWAYS, Days

MARKED = st.tuples(st.dates(date(2026, 1, 1), date(2026, 2, 1)), st.text("01", max_size=30))


def plain(start, marks):
    return {start + timedelta(days=n) for n, mark in enumerate(marks) if mark == "1"}


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(MARKED, MARKED, st.sets(st.integers(0, 6)))
def test_days_behave_as_plain_sets_of_dates(one, other, weekdays):
    a, b, x, y = Days.marked(*one), Days.marked(*other), plain(*one), plain(*other)
    assert [set(a | b), set(a & b), set(a - b)] == [x | y, x & y, x - y]
    assert set(a.on_weekdays(weekdays)) == {day for day in x if day.weekday() in weekdays}
    assert {day for day in x | y if day in a} == x
    assert (a | b) - (b - a) == a


def test_both_ends_count_and_an_open_or_distant_end_is_bounded():
    day = date(2026, 3, 17)
    assert list(Days.between(day, day)) == [day]
    assert not Days.between(day, day - timedelta(days=1))
    assert Days.between(date.min, date.max) == ALWAYS
    assert not Days.marked(date.max, "111")
