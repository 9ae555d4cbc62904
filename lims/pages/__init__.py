"""The list, detail and form pages that every app builds on, with the stylesheet and scripts."""
