"""Recording -> spectrogram, with filters, epoch rejection and band power."""
