"""The flexibility market as result sections, overlays and sentences."""
