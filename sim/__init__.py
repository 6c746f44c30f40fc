"""One train: motion, control modes, protection, failures, safety state, recorder and drivers.

`sim.train.Train` is the core that a session steps. It holds no socket, window, file or wall clock.
"""
