"""Running notebooks: ``Chapter`` inside one, and parameters, limits and papermill around it."""
