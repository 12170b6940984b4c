"""From files as they come to uniform stretches of motion. `reading` runs the stages."""
