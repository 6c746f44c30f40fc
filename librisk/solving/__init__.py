"""Solving an absorbing Markov chain, however rare its failures.

Nothing here forms I − P. A chain is held as its rates between different states and its rates of
exit, and a state's rate of leaving is their sum. `chain` is the way in; it picks `elimination`,
which never subtracts, or `iteration`, which checks its own answer.
"""
