"""Hortonian runoff, routed to one outlet. ``docs/runoff.md`` gives the equations."""
