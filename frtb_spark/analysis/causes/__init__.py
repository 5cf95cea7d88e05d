"""The causes of a change in capital, found by going from one run to another one step at a time."""
