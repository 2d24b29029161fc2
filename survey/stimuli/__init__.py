"""From a study file to stored clips."""
