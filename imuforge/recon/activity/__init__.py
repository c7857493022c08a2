"""What the person does and where the sensor is, moment by moment, from one fitted network."""
