"""Draws up the contingency plan for one blockage, plays it, and says what it comes to."""
