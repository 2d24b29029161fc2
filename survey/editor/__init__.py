"""Making a study in the browser: pages that write an ordinary study file, and jobs to build it."""
