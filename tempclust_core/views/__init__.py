"""What pictures need computed: layouts, and summaries of results too large to draw whole."""
