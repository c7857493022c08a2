"""One model of a person: the skeleton, where sensors are worn on it, and what people do."""
