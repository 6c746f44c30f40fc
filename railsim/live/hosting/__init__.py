"""A session in real time: the host, its workstations, and the launcher of both on one machine.

`Host`, `TrainProgram` and `LiveLink` never wait and know time only through their wire, so they
run alike over a socket and over a simulated network.
"""
