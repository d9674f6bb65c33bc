"""The Explore page, and the selected node, which every page shares."""
