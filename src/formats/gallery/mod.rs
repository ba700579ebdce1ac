//! Importing the tunings of a bitKlavier gallery as presets, and its modifications and resets as cues.

mod modification;
mod piano;
mod tuning;

use std::collections::BTreeSet;
use std::path::Path;

use roxmltree::{Document, Node};

use super::file;
use super::text::{decode, printable};
use super::{Error, Result};
use crate::params::Patch;
use piano::Piano;

const LARGEST_FILE: usize = file::LARGEST_OF_ANY_KIND;
const DEEPEST_NESTING: usize = 64;
const MOST_NODES: u32 = 1_000_000;
const MOST_PREPARATIONS: usize = 4096;
const MOST_PRESETS: usize = 1024;
/// The id of a preparation that only holds a place.
const PLACEHOLDER: i32 = -1;

/// What a gallery has become.
#[derive(Clone, Debug, Default)]
pub struct Import {
    /// The tunings of the default piano come first, and unused ones last.
    pub presets: Vec<Patch>,
    /// One line for each thing that has no counterpart here.
    pub left_out: Vec<String>,
}

pub fn read(path: &Path) -> Result<Import> {
    file::read(path, LARGEST_FILE, parse)
}

pub fn parse(bytes: &[u8]) -> Result<Import> {
    file::check_size(bytes, LARGEST_FILE)?;
    let text = decode(bytes);
    let text = text.trim_start();
    check_nesting(text)?;
    let options = roxmltree::ParsingOptions { nodes_limit: MOST_NODES, ..Default::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => {
            Error::new(format!("it has more nodes than the limit of {MOST_NODES}"))
        }
        _ => {
            Error::at_line(error.pos().row as usize, format!("it is not well-formed XML: {error}"))
        }
    })?;
    let root = document.root_element();
    if !root.has_tag_name("gallery") {
        return Err(Error::new(format!(
            "it is not a bitKlavier gallery: it starts with <{}>, not <gallery>",
            root.tag_name().name()
        )));
    }
    if root.children().filter(Node::is_element).count() > MOST_PREPARATIONS {
        return Err(Error::new(format!(
            "it has more preparations than the limit of {MOST_PREPARATIONS}"
        )));
    }
    Gallery { root, left_out: BTreeSet::new() }.import()
}

/// The XML parser recurses, so depth is measured first. Comments and quoted values do not count.
fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut rest) = (0_usize, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find(|(start, _)| tag.starts_with(start));
        if let Some((start, end)) = skipped {
            rest = tag[start.len()..].split_once(end).map_or("", |(_, after)| after);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c: char| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(Some(c).filter(|c| "\"'".contains(*c)))
            };
            c == '>' && quote.is_none()
        });
        let (inside, after) = tag.split_at(end.unwrap_or(tag.len()));
        depth = if inside.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!inside.ends_with('/'))
        };
        if depth > DEEPEST_NESTING {
            return Err(Error::new(format!(
                "its elements are nested deeper than the limit of {DEEPEST_NESTING}"
            )));
        }
        rest = after;
    }
    Ok(())
}

fn child<'a>(node: Node<'a, 'a>, tag: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(tag))
}

/// An attribute's number. An empty attribute counts as absent, as it does in old modifications.
fn number(node: Node, name: &str) -> Result<Option<f64>> {
    let Some(text) = node.attribute(name).map(str::trim).filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    let value = text.replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite());
    value.map(Some).ok_or_else(|| {
        let line = node.document().text_pos_at(node.range().start).row as usize;
        Error::at_line(
            line,
            format!(
                "`{name}` of <{}> should be a number, not `{}`",
                node.tag_name().name(),
                printable(text, 40)
            ),
        )
    })
}

fn whole(node: Node, name: &str) -> Result<Option<i32>> {
    Ok(number(node, name)?.map(|value| value.round() as i32))
}

fn name_of(node: Node) -> String {
    let name = node.attribute("name").map(str::trim).filter(|name| !name.is_empty());
    printable(name.or(node.attribute("Id")).unwrap_or("unnamed"), 80)
}

struct Gallery<'a> {
    root: Node<'a, 'a>,
    left_out: BTreeSet<String>,
}

impl<'a> Gallery<'a> {
    /// The preparations of one kind, with their ids.
    fn all(&self, tag: &str) -> Result<Vec<(i32, Node<'a, 'a>)>> {
        let nodes = self.root.children().filter(|node| node.has_tag_name(tag));
        let all = nodes
            .map(|node| Ok((whole(node, "Id")?.unwrap_or(0), node)))
            .collect::<Result<Vec<_>>>()?;
        Ok(all.into_iter().filter(|&(id, _)| id != PLACEHOLDER).collect())
    }

    fn import(mut self) -> Result<Import> {
        let (tunings, mut pianos) = (self.all("tuning")?, self.all("piano")?);
        if tunings.is_empty() {
            return Err(Error::new("this gallery has no tuning"));
        }
        let default_piano = whole(self.root, "defaultPiano")?;
        pianos.sort_by_key(|&(id, _)| Some(id) != default_piano);
        let (keymaps, modifications) =
            (piano::keymaps(&self.all("keymap")?)?, self.all("modTuning")?);
        let directs = self.all("direct")?;

        // A tuning becomes one preset for each different set of cues that the pianos give it.
        let mut uses = Vec::new();
        for (_, node) in pianos {
            let piano = Piano::read(node, &keymaps, &directs, &mut self.left_out)?;
            for (id, tuning) in piano
                .tunings()
                .filter_map(|id| tunings.iter().find(|tuning| tuning.0 == id).copied())
            {
                let cues = piano.cues(id, tuning, &modifications, &mut self.left_out)?;
                if !uses
                    .iter()
                    .any(|(earlier, earlier_cues, _)| (earlier, earlier_cues) == (&tuning, &cues))
                {
                    uses.push((tuning, cues, Some(name_of(node))));
                }
                check_count(uses.len())?;
            }
        }
        let unused: Vec<_> = tunings
            .iter()
            .filter(|(_, tuning)| !uses.iter().any(|(used, ..)| used == tuning))
            .collect();
        uses.extend(unused.into_iter().map(|&(_, tuning)| (tuning, Vec::new(), None)));
        check_count(uses.len())?;

        let mut presets: Vec<Patch> = Vec::new();
        for (tuning, cues, piano) in uses {
            let mut patch = tuning::patch(tuning, child(self.root, "general"), &mut self.left_out)?;
            let name = format!("{} - {}", name_of(self.root), name_of(tuning));
            let is_taken = presets.iter().any(|earlier| earlier.extras.name == name);
            patch.extras.name =
                if is_taken { format!("{name} ({})", presets.len() + 1) } else { name };
            patch.extras.about = match piano {
                Some(piano) => format!("From bitKlavier, as the piano “{piano}” uses it."),
                None => "From bitKlavier, where no piano uses it.".into(),
            };
            patch.extras.cues = cues;
            presets.push(patch);
        }
        Ok(Import { presets, left_out: self.left_out.into_iter().collect() })
    }
}

fn check_count(presets: usize) -> Result<()> {
    if presets > MOST_PRESETS {
        Err(Error::new(format!("it has more tunings than the limit of {MOST_PRESETS}")))
    } else {
        Ok(())
    }
}
