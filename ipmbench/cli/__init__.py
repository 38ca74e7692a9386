"""One thin module for each command. Slow imports stand inside the commands, so that --help is quick."""
