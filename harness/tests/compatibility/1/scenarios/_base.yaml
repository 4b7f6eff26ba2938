engine: {sample_rate: 8000, channels: 2, block_size: 64}
