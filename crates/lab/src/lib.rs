//! Measurement, analysis, HRTF fitting and listening tests. It opens no device.
