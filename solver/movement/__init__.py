"""How trains move. The world plays these rules with the truth, and control with what has been announced.

A train takes a track while it stands between two trips, and while it waits where it was to pass. It takes none when it
starts, ends or passes, or when its stop has no length. The parts of a split or combined train share one track. Empty
runs use tracks and headways like any other train.

Queues are served in the order in which the trains were ready. Of two that are ready in the same second, the one that is
less late goes first. Within one second, lines close and open first, then control decides, then trains arrive, and then
they depart.

On double track, a train that waits outside a station holds no track, so a queue always clears when the line opens. On
single track, trains reserve their way. Trains can still wait for each other in a circle, as when one stands on a track
and waits for units that cannot get in. Control foresees that, and gives the train other units or has the parts of a
combined train run apart. If an order still cannot be carried out, the train waits an hour for its units. It then goes
on as it arrived, or is cancelled, and control decides again.

Trains that are on time may do as the plan has them, even if it is tighter than these rules. Two trains that the plan
has meet on a section may also do so when they are late. `railhorizon check RAILWAY` lists such places, which usually
mean that a loop or a track is missing from the tables. Neither exception holds while a track is closed.
"""
