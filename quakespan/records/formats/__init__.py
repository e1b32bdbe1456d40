"""The file formats of strong-motion agencies, and plain columns of numbers."""
