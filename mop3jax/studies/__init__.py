"""Studies: many searches run into a folder (`sweep`), and their comparison (`compare`)."""
