"""Predicts the traffic for a dispatcher, from no more than the desk knows.

A fork of the session's own world would give away what its scenario has in store, and lacks the
trains that run on workstations. So `desk_world` builds one from the railway's state, and that is
forked: once as it stands, and once for each request that the dispatcher is weighing.
"""
