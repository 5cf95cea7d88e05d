"""Tables into documents: terminal text, the page and workbooks."""
