from models.wording import clock, counted, listing


def test_a_clock_time_shows_seconds_only_where_it_has_some():
    assert [clock(0), clock(3630), clock(25 * 3600)] == ["00:00", "01:00:30", "25:00"]


def test_only_one_is_singular():
    assert [counted(n, "kind") for n in (0, 1, 1200)] == ["0 kinds", "1 kind", "1,200 kinds"]
    assert [counted(n, "call is", "calls are") for n in (1.2, 2)] == ["1 call is", "2 calls are"]


def test_a_long_listing_counts_the_rest():
    assert [listing("ab", 2), listing("abcd", 2)] == ["a, b", "a, b and 2 more"]
