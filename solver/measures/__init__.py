"""What control may do besides holding, turning and cancelling. Each kind of measure has a module.

An added trip takes as long as the planned trains on its way, or as `sections.csv` says where there are none. It queues
for tracks like any other train, and passes its delay on to its next working.

An added trip that cannot run stays in the result as `blocked`, with a note. An annulled train that can neither reach a
yard nor turn into another ends at an earlier call, or does not start.
"""
