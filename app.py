"""The app's entry file: ``streamlit run app.py``, or ``tempclust app``."""

from tempclust_app.shell.navigation import show_current_page

show_current_page()
