"""The measures of one train's drive. To add one, add a file here with a table `SCORES`.

It then reaches `railsim score`, the export and the report's comparison.
"""
