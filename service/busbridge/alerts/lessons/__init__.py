"""This package reads alerts by lessons: alerts worded alike whose meaning a dispatcher has given."""
