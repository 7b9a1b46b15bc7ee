"""What Train Trip must do (UC14.0 to UC14.20, V3A14.3 to V3A14.19), under the default readings.

Read `triggers` (when a trip starts), `states` (how it goes on), `acknowledgement` (how it ends)
and `way_out.toml` (that it always can end). `history` holds what they remember of earlier cycles.

Those on the RIC press read the switch `riarmo_exit`, and so hold under both of its values.
"""
