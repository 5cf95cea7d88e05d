"""`frtb maintain`: compacting a lake, and deleting the files that its retention does not keep."""
