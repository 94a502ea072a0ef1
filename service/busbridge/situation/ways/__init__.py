"""The ways that riders have besides the bridge's buses: on foot, by train and by regular bus."""
