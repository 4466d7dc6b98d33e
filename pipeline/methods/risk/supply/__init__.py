"""The load that a failure leaves unserved, and what that costs."""
