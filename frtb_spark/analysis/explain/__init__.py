"""Why a node's capital is what it is. `explanation` picks the tree or the ranking that answers."""
