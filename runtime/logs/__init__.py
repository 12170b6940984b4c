"""From files as they come to uniform stretches of motion.

delimited, tables   file          -> Sheet      cells by column
columns             Sheet         -> channels   by the ship's mapping, in SI units
reading             channels      -> Log        one run, joined from one or more files
resampling, motion  Log           -> Stretch    gap-free, uniform, with u, v and r
checks, coverage    Log           -> findings
"""
