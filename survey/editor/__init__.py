"""Making a study in the browser: pages that write an ordinary study file, and jobs to build it.

The forms check nothing of the design, and the jobs call what `create_study` calls. The file's
folder is the uploaded zip. Every path is looked up in the zip's listing, so no path from a browser
reaches the disk.
"""
