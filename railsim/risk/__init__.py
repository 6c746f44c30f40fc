"""Safety-state models for railsim: their files, and fitting them to sessions and tables.

Importing this package is light. The modules that fit and validate bring in NumPy and SciPy.
"""

from railsim.risk.model_file import load_model

__all__ = ["load_model"]
