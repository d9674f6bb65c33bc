"""Plotly figures. They take results and never call Streamlit, so the report uses them too."""
