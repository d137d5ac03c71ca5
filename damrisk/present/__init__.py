"""Figures as people read them: tables, charts and reports. Given results, they fetch nothing."""
