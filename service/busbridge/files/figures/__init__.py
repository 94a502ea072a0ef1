"""Tables of figures by place, day and time of day: demand, bus ridership and road times."""
