"""Make a sensor model of your own device."""
