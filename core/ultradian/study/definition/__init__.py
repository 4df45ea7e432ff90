"""Keep ultradian.toml, which says what a study is made of, and the history of its changes."""
