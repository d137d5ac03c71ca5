"""The links between dams, and a failure followed down them."""
