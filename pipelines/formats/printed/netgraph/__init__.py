"""The netgraph: main stations as boxes, a stroke for each line, and its minutes at both ends.

`content` says what is drawn and `views` which part of it. `placement` puts the stations on a grid,
`routing` leads the strokes between them, `geometry` turns both into pixels, and `drawing`, where
to start reading, writes the SVG.
"""
