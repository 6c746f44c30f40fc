"""The actions of `[[events]]`. To add one, add a file here with a table `EVENTS`."""
