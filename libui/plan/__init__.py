"""The plan of a railway, as the dispatcher, the replay viewer and the route editor show it.

Points in the plane are complex numbers here: east + i·north on the ground, x + i·y on a canvas.
"""
