//! A reference game for the Iron Curtain plugins.
