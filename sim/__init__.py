"""One train: motion, control modes, protection, failures, safety state, recorder and drivers."""
