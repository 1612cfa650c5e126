"""Running notebooks: ``Chapter`` inside one, and parameters and papermill around it."""
