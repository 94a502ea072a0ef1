"""This package reads tables of figures by place, day and time: demand, bus ridership and road times."""
