"""What the engine and its plugins agree on. A plugin imports these through `ilfkit`."""
