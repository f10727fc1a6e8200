# Log nothing to MLflow.
enabled: false
