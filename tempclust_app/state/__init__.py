"""What one user has: inputs, a graph, a result. Only ``session`` here touches Streamlit."""
