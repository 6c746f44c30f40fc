from railsim.live.hosting.histogram import Histogram


def test_the_histogram_overstates_the_99th_percentile_by_at_most_a_twentieth():
    histogram = Histogram()
    for number in range(1, 1001):
        histogram.add(number / 1000)
    assert 0.99 <= histogram.p99_s() <= 0.99 * 1.05
    assert histogram.worst_s == 1.0
