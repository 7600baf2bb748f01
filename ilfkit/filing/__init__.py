"""A filing as the rest of the engine sees it, frozen and checked."""
