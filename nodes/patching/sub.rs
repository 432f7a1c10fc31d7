use node::*;

node! {
    /// Uses another patch as a node. Its `Inlet` and `Outlet` nodes are this node's ports, and the first of each type is
    /// the main one.
    ///
    /// In place of `file`, the patch may be written in the node: `Sub(patch: Patch(nodes: {..}, wires: [..]))`.
    ///
    /// Saving its file reloads it wherever it is used. Double-click the box to go inside.
    Sub {
        settings {
            /// The patch, or a built-in renderer: `builtin:head-in-space`, `builtin:ambisonics`, `builtin:vbap`,
            /// `builtin:room` or `builtin:diy-renderer`.
            file: FilePath = "builtin:head-in-space",
            /// Values for its `args`, for its inlets, or for any `"node.parameter"` in it: `{"order": 5}`. An arg or an
            /// inlet's value may also be written as a parameter of this node.
            args: Named<Anything> = {},
        }
    }
}

macro_rules! renderers {
    ($($name:literal),+) => {
        [$(($name, include_str!(concat!("../../patches/renderers/", $name, ".ron")))),+]
    };
}

const BUILT_IN: [(&str, &str); 5] = renderers!("head-in-space", "ambisonics", "vbap", "room", "diy-renderer");

impl Node for Sub {
    const ROLE: Role = Role::Subpatch(read);

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|_: Inlets, _: Outlets| ())
    }
}

fn read(file: &FilePath) -> Result<String, String> {
    let Some(wanted) = file.builtin() else { return formats::text::read(file).map_err(|error| error.to_string()) };
    let found = BUILT_IN.iter().find(|(name, _)| *name == wanted).map(|(_, text)| (*text).to_owned());
    found.ok_or_else(|| {
        let fix = suggestion(wanted, BUILT_IN.map(|(name, _)| name)).unwrap_or_default();
        format!("there is no built-in subpatch `{wanted}`; {fix}")
    })
}
