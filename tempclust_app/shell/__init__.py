"""Streamlit's frame around every page: navigation, the session, errors, polling and plots."""
