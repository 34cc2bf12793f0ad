"""What makes changed runs valid: rules and habits, service and budget, and platforms."""
