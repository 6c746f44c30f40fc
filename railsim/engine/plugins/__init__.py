"""Plug-ins: users' drivers, panel aids, scenario events, logged values and scores.

Code is loaded only by `loading`, and only for a file that the user names or an installed package.
A plan records the plug-ins that it was made with, and `loading.plugins_for` finds them again among
those that this process has loaded. docs/plugins.md describes the public names.
"""
