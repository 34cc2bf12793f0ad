"""From ticket sales or station counts to trips between stations.

Start with `station_od.py`. It spreads ticket sales over stations with `mapper.py`, or estimates
trips from counts alone with `gravity.py`.
"""
