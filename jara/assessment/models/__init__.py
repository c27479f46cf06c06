"""The models that an assessment can rest on, besides `sites`. `choice` picks among them all."""
