"""The steps that the command line and the DAGs share."""
