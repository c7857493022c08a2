"""The constants of walking that `imuforge train tuning` fits. The defaults are where its search starts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WalkingTuning:
    """Those of the rhythm and the gait are not among them, since the networks are trained on what they give."""

    along_mps: float = 0.15
    """How far a tick's velocity strays from the steps', along the way of walking. More follows integration."""
    across_held_mps: float = 0.35
    """The same across it, for a phone in the hand, which looks round."""
    across_worn_mps: float = 0.2
    """And for a sensor that swings with a limb or a bag."""
    handled_mps: float = 0.25
    """And for one that is moved about by someone who stands."""
    walk_scale: float = 0.04
    """By what share a walker's steps may be off the usual length. More lets turns, starts and stops correct them."""
    jog_scale: float = 0.1
    """The same in jogging."""
    gyr_bias_radps: float = 0.006
    """The gyroscope's likely bias. More lets the regression and straight stretches correct the heading further."""
    memory_s: float = 200.0
    """How long scale and biases hold. More steadies them."""
    straight_radps: float = 0.01
    """How far the rate of turn strays from zero in someone who means to walk straight. More straightens less."""
    entry_cost: float = 4.5
    """In nats, of starting or ending a climb. More keeps the track level."""
    turning_cost: float = 5.0
    """Of each second of turning sharply on stairs. More takes fewer turns for flights."""
    stairs_mps: float = 0.3
    """How far the rate of climb strays from a riser a step. More follows integration."""
