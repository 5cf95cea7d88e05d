"""Questions to a lake, each answered with a table. `reports` lays the tables out."""
