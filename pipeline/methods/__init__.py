"""Pure maths: frames in, frames out."""
