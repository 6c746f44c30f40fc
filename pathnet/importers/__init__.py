"""Readers of other people's formats. A route comes out as a `Line`, a train as a train file."""
