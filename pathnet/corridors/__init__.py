"""Laying all the tracks that a map shows along a line, simplified so that they can be signalled."""
