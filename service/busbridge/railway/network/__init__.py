"""The rail network: stations, routes, stop patterns and when trains run."""
