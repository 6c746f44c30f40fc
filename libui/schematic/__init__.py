"""A control centre's diagram of a railway, laid out from the network alone. Nothing here draws.

`line` lays every road from left to right and measures along the line. `rows` stacks the tracks,
`spacing` stretches the stations and shrinks the open line, and `lamps` finds room for the signals.
`layout` joins these into one long diagram, `strips` wraps it, and `sheet` puts it on a canvas.

Points are complex numbers, x + i·y, with y downwards.
"""
