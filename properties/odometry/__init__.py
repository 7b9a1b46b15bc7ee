"""What the odometry must do. Standstill and Roll-Away are in `properties/roll_away.py`.

A condition that is present in n cycles in a row lasts n × 0.1 s. It outlasts a time T when that is
more than T.
"""
