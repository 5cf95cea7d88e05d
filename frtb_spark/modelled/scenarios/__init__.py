"""Historical scenarios, and the book's full revaluation under them."""
