"""The panel's elements. To add one, add a file here with a table `ELEMENTS`."""
