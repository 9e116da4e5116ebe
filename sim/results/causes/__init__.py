"""What caused a day's delays and its extra cost.

- A train's delay: It is traced through the event log. A wait for a closed line belongs to that outage. A wait for
  another train, or for its units, belongs to the causes of that train's delay. Time that a train makes up is taken from
  all its causes alike.
- A lost trip: It belongs to the outage on its train's way, or to its cancellation, or else to whatever delayed or lost
  its units.
- The costs of passengers and units: Those of each line and hour go to the causes by the passenger minutes that they
  disturbed, above all on that line and shortly before. This is an estimate.

A time loss of five minutes or more is a cause of its own, and smaller ones are added up by their place. `spread.csv`
follows the five dearest causes. For each `train` that one delayed, it has the `time` and the `station` where it first
did, the train that it was `passed_on_by`, and the `train_delay_minutes` that remained.
"""
