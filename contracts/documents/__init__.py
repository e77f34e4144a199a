"""One way to render, store and send a PDF."""
