"""The `columns` setting: an extract in the bank's own headers, codes and units."""
