"""The firm's own tree: its nodes, the hierarchy that arranges them, and the limits on them."""
