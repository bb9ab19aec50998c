"""The test methods. Each is one module, and one entry of `registry.METHODS`."""
