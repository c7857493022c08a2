"""Operations on sampled signals that every stage shares."""
