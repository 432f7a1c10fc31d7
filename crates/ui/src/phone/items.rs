//! What a phone shows of a patch: its panel, or else what there is to read and to play on its canvas.

use super::Display;
use crate::app::App;
use crate::canvas::played_by;
use document::layout::{face_of, is_scope};
use node::{Face, Value};
use patch::graph::GraphNode;
use patch::{PanelItem, Shown};

pub fn bare(shows: Shown) -> PanelItem {
    PanelItem { shows, label: None, at: None, size: None }
}

fn control(node: &str, param: &str) -> PanelItem {
    bare(Shown::Control { node: node.into(), param: param.into() })
}

/// With their names.
pub fn displays(app: &App) -> Vec<(Display, String)> {
    let graph = app.document.graph();
    let mut all = Vec::from_iter(app.page.has_film.then(|| (Display::Film, "Film".into())));
    if graph.panel.is_empty() {
        let scopes = graph.nodes.iter().filter(|node| is_scope(node)).map(|node| &node.text.name);
        all.extend(scopes.map(|name| (Display::Scope(name.clone()), name.clone())));
        all.push((Display::Space, "3D".into()));
        all.extend(app.heard_ears().map(|_| (Display::Ears, "HRIR".into())));
    }
    all.extend(graph.panel.iter().filter_map(|item| {
        let (display, name) = match &item.shows {
            Shown::Scope { node } => (Display::Scope(node.clone()), &**node),
            Shown::Space => (Display::Space, "3D"),
            _ => return None,
        };
        Some((display, item.label.as_deref().unwrap_or(name).into()))
    }));
    all.extend(app.scene.cameras.first().map(|_| (Display::Camera, "Camera".into())));
    all
}

/// A panel's come in the order written, since their places are for a wider screen.
pub fn controls(app: &App) -> Vec<PanelItem> {
    let graph = app.document.graph();
    if !graph.panel.is_empty() {
        let is_display = |item: &&PanelItem| matches!(item.shows, Shown::Scope { .. } | Shown::Space);
        return graph.panel.iter().filter(|item| !is_display(item)).cloned().collect();
    }
    let faces = graph.nodes.iter().filter_map(|node| Some(control(&node.text.name, played_by(face_of(node))?)));
    let head = app.scene.handle.iter().map(|handle| control(&handle.node, handle.yaw));
    let presets = (!graph.presets.is_empty()).then(|| bare(Shown::Presets));
    let code = graph.nodes.iter().filter(|node| face_of(node) == Face::Plain).flat_map(|node| {
        let written =
            node.kind.iter().flat_map(|kind| &kind.params).filter(|spec| node.text.field(spec.name).is_some());
        written.filter(|spec| spec.is_long).map(|spec| control(&node.text.name, spec.name))
    });
    graph.nodes.iter().filter_map(comment).chain(faces).chain(head).chain(presets).chain(code).collect()
}

/// The comment at the top of a patch with no panel.
pub fn afterword(app: &App) -> Option<PanelItem> {
    app.document.graph().panel.is_empty().then(|| bare(Shown::Text(app.document.introduction().trim().into())))
}

fn comment(node: &GraphNode) -> Option<PanelItem> {
    let (Face::Words, Value::Text(text)) = (face_of(node), node.value("text")?) else { return None };
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    Some(bare(Shown::Text(Vec::from_iter(lines).join("\n"))))
}
