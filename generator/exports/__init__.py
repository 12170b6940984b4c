"""Program and values -> an FMU or a CasADi module."""
