"""Files on other machines or inside archives, copied to where they can be read."""
