"""gridhealth: nightly reliability, remaining life and grid risk for transformers and lines."""
