"""Experiments: the study file, each participant's plan, running and piloting it, the console."""
