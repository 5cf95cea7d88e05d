# A comparator, and no market-risk rule: what the book's debt and tranches would cost in the banking book.
# As in Best (2021), a net short in an issue is charged like a net long.
name: banking-book
extends: parts/credit.yaml
methods: {sa: banking_book}
rwa_factor: 12.5
