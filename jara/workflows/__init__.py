"""Jobs made of several fits."""
