"""What a plan means for somebody who lives on one street.

finding  streets by name, and the block at a point
reach    what can be reached from that block, today and with a plan
"""
