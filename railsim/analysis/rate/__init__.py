"""The accident rate of a scenario, however rare. The method itself is `librisk.rare`."""
