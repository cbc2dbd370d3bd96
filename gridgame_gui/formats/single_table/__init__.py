"""Files that hold one table of a study: imports, templates, bid workbooks and the cleared order book."""
