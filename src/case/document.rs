//! From the bytes of a case file, and any `--set` options, to a tree whose values know their origin.

use crate::error::{Error, Result};
use std::io::Read;
use std::path::Path;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The largest case file. Bulk data belongs in a start file.
const MAX_BYTES: u64 = 1 << 20;

/// Keys that say the same thing in two ways. Setting one with `--set` removes the other.
const ALTERNATIVES: [[&str; 2]; 8] = [
    ["end", "steps"],
    ["step", "safety"],
    ["every", "every_steps"],
    ["spacing", "size"],
    ["capillarity", "surface_tension"],
    ["conductivity", "prandtl"],
    ["critical_density", "molar_mass"],
    ["gas_constant", "molar_mass"],
];

#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
    Date,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    /// None for what `--set` gave.
    pub line: Option<usize>,
    pub joint: Joint,
}

impl Node {
    fn new(value: Value, line: Option<usize>) -> Self {
        Self { value, line, joint: Joint::Other }
    }
}

/// How an item of a list is joined to the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joint {
    /// By a comma and a space.
    Spaced,
    /// By a comma alone, after a whole number and before a digit: the comma may be a decimal one.
    Decimal,
    /// In any other way, or not at all.
    Other,
}

fn joint(before: &Spanned<DeValue>, item: &Spanned<DeValue>) -> Joint {
    let digits = match item.get_ref() {
        DeValue::Integer(n) => n.as_str(),
        DeValue::Float(x) => x.as_str(),
        _ => "",
    };
    let is_fraction = digits.starts_with(|c: char| c.is_ascii_digit()) && !digits.contains('.');
    match (item.span().start - before.span().end, before.get_ref()) {
        (2.., _) => Joint::Spaced,
        (_, DeValue::Integer(_)) if is_fraction => Joint::Decimal,
        _ => Joint::Other,
    }
}

#[derive(Clone, Debug)]
pub struct Document {
    /// What messages call it.
    pub name: String,
    pub root: Node,
}

/// Reads a case file as an editor on any system may have saved it.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = vec![];
    std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(|cause| {
        Error::input(format!("cannot read the case {}: {cause}; `widom init` writes an example", path.display()))
    })?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::input(format!(
            "{} is larger than the 1 MiB that a case may have; put fields in a start file",
            path.display()
        )));
    }
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    // Bytes of a legacy code page become U+FFFD: harmless in a comment, and refused in a value.
    let text = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=127, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=127, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    };
    Ok(text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn convert(value: &DeValue, line: Option<usize>, line_of: &impl Fn(usize) -> Option<usize>) -> Node {
    let value = match value {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(n) => {
            Value::Number(i128::from_str_radix(n.as_str(), n.radix()).map_or(f64::INFINITY, |n| n as f64))
        }
        DeValue::Float(x) => Value::Number(x.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::Datetime(_) => Value::Date,
        DeValue::Array(items) => {
            let node = |(i, item): (usize, &Spanned<DeValue>)| Node {
                joint: if i > 0 { joint(&items[i - 1], item) } else { Joint::Other },
                ..convert(item.get_ref(), line_of(item.span().start), line_of)
            };
            Value::List(items.iter().enumerate().map(node).collect())
        }
        DeValue::Table(table) => Value::Table(
            table
                .iter()
                .map(|(key, item)| {
                    (key.get_ref().to_string(), convert(item.get_ref(), line_of(key.span().start), line_of))
                })
                .collect(),
        ),
    };
    Node::new(value, line)
}

/// Explains a line that is not TOML, where the cause is a common one.
fn remedy(line: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or(line);
    let digits_around_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    if code.as_bytes().windows(3).any(digits_around_comma) {
        "this looks like a decimal comma: write a decimal point, as in 1.5, and no thousands separator"
    } else if !code.is_ascii() {
        "it has a typographic character: retype its quotes, minus signs and spaces as plain ones"
    } else {
        "write key = value, with names in double quotes, numbers as 0.5 or 1e-6 with no unit, and each key once"
    }
}

impl Document {
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let breaks: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
        let line_of = |offset: usize| breaks.partition_point(|&at| at < offset) + 1;
        let table = DeTable::parse(text).map_err(|error| {
            let line = line_of(error.span().map_or(0, |span| span.start));
            let content = text.lines().nth(line - 1).unwrap_or("").trim();
            let shown: String = content.chars().filter(|c| !c.is_control()).take(100).collect();
            Error::input(format!(
                "{name}:{line}: cannot read `{shown}`: {}; {}",
                error.message().trim(),
                remedy(content)
            ))
        })?;
        let root = convert(&DeValue::Table(table.into_inner()), Some(1), &|offset| Some(line_of(offset)));
        Ok(Self { name: name.into(), root })
    }

    /// The document after the `--set` options `assignments`.
    pub fn changed(mut self, assignments: &[String]) -> Result<Self> {
        assignments.iter().try_for_each(|assignment| self.set(assignment)).map(|()| self)
    }

    /// Applies `KEY=VALUE`, where the key is dotted and counts the items of a list from 1.
    fn set(&mut self, assignment: &str) -> Result<()> {
        let fail = |reason: &str| Error::input(format!("--set {assignment}: {reason}"));
        let (path, text) =
            assignment.split_once('=').ok_or_else(|| fail("write KEY=VALUE, as in transport.viscosity=2e-5"))?;
        // What is not a TOML value is a name or an expression, whose quotes the shell has taken.
        let given = match DeValue::parse(text.trim()) {
            Ok(value) => convert(value.get_ref(), None, &|_| None),
            Err(_) => Node::new(Value::Text(text.trim().into()), None),
        };
        let mut node = &mut self.root;
        for key in path.trim().split('.').take(16) {
            if !matches!(node.value, Value::List(_) | Value::Table(_)) {
                *node = Node::new(Value::Table(vec![]), None);
            }
            node = match &mut node.value {
                Value::List(items) => {
                    let count = items.len();
                    let item = key.parse::<usize>().ok().and_then(|n| items.get_mut(n.checked_sub(1)?));
                    item.ok_or_else(|| fail(&format!("`{key}` must be a position in the list, from 1 to {count}")))?
                }
                Value::Table(entries) => {
                    let replaced = |name: &str| {
                        name != key && ALTERNATIVES.iter().any(|pair| pair.contains(&name) && pair.contains(&key))
                    };
                    entries.retain(|entry| !replaced(&entry.0));
                    let index = entries.iter().position(|entry| entry.0 == key).unwrap_or_else(|| {
                        entries.push((key.into(), Node::new(Value::Table(vec![]), None)));
                        entries.len() - 1
                    });
                    &mut entries[index].1
                }
                _ => unreachable!("scalars were replaced above"),
            };
        }
        *node = given;
        Ok(())
    }

    /// An error about the dotted key `path`, at its line or at that of the nearest table around it.
    pub fn error(&self, path: &str, reason: impl std::fmt::Display) -> Error {
        let mut node = &self.root;
        for key in path.split('.') {
            let inner = match &node.value {
                Value::List(items) => key.parse::<usize>().ok().and_then(|n| items.get(n.checked_sub(1)?)),
                Value::Table(entries) => entries.iter().find(|entry| entry.0 == key).map(|entry| &entry.1),
                _ => None,
            };
            let Some(inner) = inner else { break };
            node = inner;
        }
        match node.line {
            Some(line) => Error::input(format!("{}:{line}: {path}: {reason}", self.name)),
            None => Error::input(format!("{}: --set {path}: {reason}", self.name)),
        }
    }
}
