"""The bundled example: a railway modelled on the Dutch intercity network, with synthetic demand.

All of the following is assumed.

- Timetable: Each line runs every 30 or 60 minutes from about 05:00, with the last arrival by 24:30. The way back
  mirrors the way out around the full hour. A call takes 1 minute, or 2 at a yard. Distances are 1.12 times the straight
  line.
- Transitions: A train turns onto the first departure of its own line after at least 5 minutes, and reverses only there.
  Its composition can change at every yard.
- Tracks and headways: They are assumed from the timetable of the chosen lines, and are not those of the real stations.
  The whole example has 2 to 7 tracks at a station. Its headway is 3 minutes, but 1 or 2 at eleven stations where its
  lines follow each other more closely. A late train can gain 7 % of its running time.
- Demand: It comes from a gravity model. 65 % of a station's passengers take these trains, and choose a destination in
  proportion to its size x t x exp(-t / 22), with t the running minutes. A weekday profile spreads them by hour, towards
  the larger station in the morning and back in the evening. With `--lines`, a station keeps the share of its passengers
  that it keeps of its trains.
- Forecast: The loads are those of the demand on the undisrupted timetable, rounded.
- Fleet: It has van Veen's (2021) six unit types, at an assumed daily cost of 150 for each carriage, without a limit on
  standing. The plan sizes the fleet; then each type gets 3 % more units as spares, at least one. `plan.json` counts the
  units without these.
"""
