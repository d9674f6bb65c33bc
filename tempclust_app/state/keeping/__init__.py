"""Work that outlasts a browser tab: in memory, and on the user's own computer also on disk."""
