"""An incident in, a problem out: who is stranded, where buses can go and how long it takes."""
