"""The rolling-horizon controller, which acts on what is known."""
