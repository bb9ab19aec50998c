"""What the tests and the benchmarks share: servers, scripted people, small studies and simulated ratings."""
