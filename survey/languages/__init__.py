"""The languages of the participants' pages: their codes, their catalogues, and what is missing."""
