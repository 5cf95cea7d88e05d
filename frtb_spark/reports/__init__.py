"""Tables into documents: terminal text, the page and workbooks. Nothing here reads a lake."""
