"""Three more views of safety, put to work on sessions and on users' files.

Driver reliability, the failure index of a trip, and safety targets by controllability. Their
mathematics is in librisk; the commands and the report both call what is here.
"""
