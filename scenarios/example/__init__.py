"""The bundled example: a railway modelled on the Dutch intercity network, with synthetic demand."""
