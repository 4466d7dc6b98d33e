"""A network's sectors and accidents (Cordeiro, Prudente and Cristino, 2008, sections 3 to 7)."""
