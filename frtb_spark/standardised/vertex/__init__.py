"""The standardised approach of BCBS 265 (2013). Numbers in comments are its paragraphs."""
