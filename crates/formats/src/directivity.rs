//! How loud a measured source is in each direction.

use crate::Error;
use crate::file::Container;
use crate::sofa::Sofa;
use dsp::Vec3;
use dsp::room::PerBand;
use platform::FilePath;

/// Unit vectors in the source's own frame, where x is the way that it faces, each with the RMS amplitude of every
/// octave band. The level is the file's own.
pub fn read(path: &FilePath) -> Result<Vec<(Vec3, PerBand)>, Error> {
    match Container::of(path)? {
        Container::Sofa => Sofa::read(path, Sofa::directivity),
        _ => Err(Error::new(path, "a measured directivity is a SOFA file, such as FreeFieldDirectivityTF")),
    }
}
