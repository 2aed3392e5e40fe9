"""What the beets plugin ``tempo`` does. Nothing here is public."""
