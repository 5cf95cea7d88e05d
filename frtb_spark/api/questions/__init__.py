"""Questions to a lake: `analysis` gives the table, and `reports` lays it out.

Only a lake in a catalog needs a session. Each question has its own module, since imports are
most of a quick command's time.
"""
