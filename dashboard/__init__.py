"""The Streamlit pages, their server and the editor's drafts. Pages only lay out."""
