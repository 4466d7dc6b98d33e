"""A DC power flow, and the least load shed with each line or transformer out."""
