"""The script that Streamlit runs for every page. Start it with `damrisk serve`."""

from dashboard.navigation import show

show()
