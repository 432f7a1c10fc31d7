//! `earpatch nodes`: the reference, made from the nodes' declarations.

use super::print;
use node::host::Kind;
use node::{ParamSpec, Port, suggestion};
use patch::Registry;
use platform::{Failure, Outcome};
use serde_json::json;
use session::builtin;
use std::fmt::Write;

#[derive(clap::Args)]
pub struct Nodes {
    /// A kind of node, such as Hrir
    name: Option<String>,
    /// Print the whole description as JSON
    #[arg(long)]
    json: bool,
    /// Print the whole description as Markdown
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

impl Nodes {
    pub fn run(self, registry: &Registry) -> Outcome {
        let all = registry.kinds().iter().map(|kind| &**kind);
        let is_wanted = |kind: &&Kind| self.name.as_ref().is_none_or(|name| kind.name.eq_ignore_ascii_case(name));
        let kinds: Vec<&Kind> = all.clone().filter(is_wanted).collect();
        let text = match (&self.name, &kinds[..]) {
            (Some(name), []) => {
                let fix = suggestion(name, all.map(|kind| kind.name)).unwrap_or("`earpatch nodes` lists them".into());
                return Err(Failure::input(format!("there is no kind of node called `{name}`; {fix}")));
            }
            _ if self.json => {
                format!("{:#}", json!({ "version": 1, "nodes": Vec::from_iter(kinds.iter().map(as_json)) }))
            }
            (None, _) if self.markdown => reference(&kinds),
            (None, _) => list(&kinds),
            (Some(_), [kind, ..]) if self.markdown => as_markdown(kind),
            (Some(_), [kind, ..]) => as_text(kind),
        };
        print(text.trim_end())
    }
}

fn families<'a>(kinds: &'a [&'a Kind]) -> impl Iterator<Item = &'a [&'a Kind]> {
    kinds.chunk_by(|a, b| a.family == b.family)
}

fn list(kinds: &[&Kind]) -> String {
    let mut text = String::new();
    for family in families(kinds) {
        _ = writeln!(text, "{}", family[0].family);
        family.iter().for_each(|kind| _ = writeln!(text, "  {:16} {}", kind.name, kind.summary()));
        text.push('\n');
    }
    text + "`earpatch nodes NAME` describes one."
}

fn reference(kinds: &[&Kind]) -> String {
    let mut text = String::from(
        "# Nodes\n\nMade from the declarations by `earpatch nodes --markdown > docs/nodes.md`.\n\n\
         A live parameter can change while playing, and is also an inlet of the same name. A wire that names no port \
         uses the main one of its type. [Patches](patches.md) gives the rules.\n\n| Family | Nodes |\n|---|---|\n",
    );
    for family in families(kinds) {
        let links = family.iter().map(|kind| format!("[{}](#{})", kind.name, kind.name.to_lowercase()));
        _ = writeln!(text, "| {} | {} |", family[0].family, links.collect::<Vec<_>>().join(", "));
    }
    kinds.iter().fold(text, |text, kind| format!("{text}\n{}", as_markdown(kind)))
}

/// Name, type, default and help.
fn param_rows(kind: &Kind) -> impl Iterator<Item = [String; 4]> {
    kind.params.iter().enumerate().map(|(index, param)| {
        let mut takes = param.param_type.describe().replace("one of ", "");
        match (param.range, param.unit) {
            (Some((least, most)), unit) => takes += format!(", {least} to {most} {unit}").trim_end(),
            (None, "") => {}
            (None, unit) => takes += &format!(", in {unit}"),
        }
        if let Some(inlet) = kind.ports.inlets.iter().find(|inlet| inlet.param == Some(index)) {
            takes += if inlet.main { "; live, main" } else { "; live" };
        }
        let default = param.default.map_or("required".into(), |default| format!("`{default}`"));
        let choices = param.param_type.choices().iter().map(|(name, help)| format!(" `{name}`:{help}"));
        [param.name.into(), takes, default, param.help.replace("\n\n", " ") + choices.collect::<String>().as_str()]
    })
}

/// Side, name, type and help, for the ports that are not parameters.
fn port_rows(kind: &Kind) -> Vec<[String; 4]> {
    let ports = kind.usual_ports();
    let carries = |port: &Port| format!("{}{}", port.wire, if port.main { ", main" } else { "" });
    let row = |side: &str, port: &Port| [side.into(), port.name.clone(), carries(port), port.help.clone()];
    let inlets = ports.inlets.iter().filter(|port| port.param.is_none()).map(|port| row("inlet", port));
    inlets.chain(ports.outlets.iter().map(|port| row("outlet", port))).collect()
}

fn as_markdown(kind: &Kind) -> String {
    let mut text = format!("## {}\n\n{}\n", kind.name, kind.help.trim_end());
    builtin::help_for(kind.name).iter().for_each(|patch| _ = writeln!(text, "\nHear it: `earpatch {patch}`"));
    if !kind.params.is_empty() {
        text += "\n| Parameter | Takes | Default | Meaning |\n|---|---|---|---|\n";
    }
    param_rows(kind)
        .for_each(|[name, takes, default, help]| _ = writeln!(text, "| `{name}` | {takes} | {default} | {help} |"));
    if !port_rows(kind).is_empty() {
        text += "\n| Port | Carries | Meaning |\n|---|---|---|\n";
    }
    port_rows(kind)
        .iter()
        .for_each(|[side, name, wire, help]| _ = writeln!(text, "| {side} `{name}` | {wire} | {help} |"));
    text
}

fn as_text(kind: &Kind) -> String {
    let wrap = |text: &str, indent| {
        textwrap::fill(text, textwrap::Options::new(100).initial_indent(indent).subsequent_indent(indent))
    };
    let mut text = format!("{}\n\n{}\n\n", kind.name, wrap(kind.help.trim_end(), ""));
    for [name, takes, default, help] in param_rows(kind) {
        _ = writeln!(text, "  {name}: {}  ({takes})\n{}", default.trim_matches('`'), wrap(&help, "      "));
    }
    for [side, name, wire, help] in port_rows(kind) {
        _ = writeln!(text, "  {side} {name}  ({wire})\n{}", wrap(&help, "      "));
    }
    builtin::help_for(kind.name).iter().for_each(|patch| _ = writeln!(text, "\nHear it: earpatch {patch}"));
    text
}

fn as_json(kind: &&Kind) -> serde_json::Value {
    let param = |param: &ParamSpec| {
        json!({
            "name": param.name, "takes": param.param_type.describe(), "default": param.default, "unit": param.unit,
            "range": param.range, "live": param.wire.is_some(), "help": param.help,
        })
    };
    let ports = |ports: &[Port]| {
        let port = |port: &Port| json!({ "name": port.name, "type": port.wire.to_string(), "main": port.main, "help": port.help });
        Vec::from_iter(ports.iter().map(port))
    };
    let usual = kind.usual_ports();
    json!({
        "name": kind.name, "family": kind.family, "help": kind.help.trim_end(), "help_patch": builtin::help_for(kind.name),
        "parameters": Vec::from_iter(kind.params.iter().map(param)),
        "inlets": ports(&usual.inlets), "outlets": ports(&usual.outlets),
    })
}
