"""From the truth of a scenario to what is announced, and when."""
