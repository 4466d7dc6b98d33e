"""Line failures and network risk (Cordeiro, Prudente and Cristino, 2008)."""
