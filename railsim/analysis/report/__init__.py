"""The report: one self-contained HTML page on any number of sessions, findings first.

`page.write_report` writes it from its chapters. `parts` says what a chapter is.
"""
