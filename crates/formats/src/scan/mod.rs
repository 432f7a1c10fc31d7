//! Room scans: a response for each way that the head faces.
