# For `make lint-openapi`.
extends:
  - recommended-strict
rules:
  # The project states no licence in its description, and a daemon's address is its own.
  info-license: off
  info-license-url: off
  info-license-strict: off
