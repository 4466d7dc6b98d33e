"""What a scoring run reads and writes: snapshots, series and mart."""
