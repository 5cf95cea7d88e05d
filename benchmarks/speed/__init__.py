"""The engine beside its peers, and beside itself at other sizes. See docs/reference/performance.md."""
