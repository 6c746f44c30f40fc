"""A session: its folder, the world that it runs, fast time, and running it again from its logs."""
