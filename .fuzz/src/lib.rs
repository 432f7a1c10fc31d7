//! What the fuzz targets share.

/// The readers take paths, so each input is put in a file.
pub fn file_of(bytes: &[u8], extension: &str) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(extension).tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}
