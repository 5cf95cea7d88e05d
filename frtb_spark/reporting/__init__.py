"""Reading results back, and showing them."""
