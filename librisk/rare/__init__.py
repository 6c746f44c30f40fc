"""The rate of events that are too rare to count, in any process that can be forked.

Each run is grown into a tree of weighted forks, whose weighted counts are unbiased. The trees are
independent, so their spread gives the interval. docs/accident-rate.md describes the method.
"""
