"""--watch: a command run again whenever one of its inputs is saved."""
