"""The open-data archive: writing one, and analysing one where its study is not stored."""
