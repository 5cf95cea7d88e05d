# Further columns, by table.
trades: {}
legs: {}
