"""The railway: occupancy, signals, interlocking, crossings and the dispatcher's display.

`ctc.railway.Railway` is the core that a session steps. It holds no socket, file or wall clock.
"""
