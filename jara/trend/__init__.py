"""The trend model: settings, data preparation, the fit, its result and its checks."""
