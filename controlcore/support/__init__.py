"""What every layer may use. It knows nothing of networks or of algebra."""
