"""Run directories as MLflow runs."""
