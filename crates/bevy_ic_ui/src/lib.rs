//! Ready-made egui screens for bevy_ic.
