//! Typed, checked access to a [`Document`].
//!
//! Every value that is read, and every default that is taken, is also recorded in a normal form.
//! That record is the resolved case: two files that mean the same resolve alike.

use super::document::{Document, Joint, Node, Value};
use crate::error::{Error, Result};
use std::cell::RefCell;
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The numbers that a key accepts.
#[derive(Clone, Copy)]
pub enum Bound {
    Any,
    Positive,
    NotNegative,
    Between(f64, f64),
}

/// The largest magnitude of any number; products of a few must not overflow.
const HUGE: f64 = 1e60;

/// "did you mean", or else the whole list.
pub fn suggestion<'a>(given: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let given: String = given.to_lowercase().chars().take(64).collect();
    let scored = known.clone().map(|name| (strsim::jaro_winkler(&given, name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, name)) if score > 0.8 => format!("did you mean `{name}`?"),
        _ => format!("use one of: {}", known.collect::<Vec<_>>().join(", ")),
    }
}

/// The entry of `named` that `given` names, in any letter case and with `_` or ` ` for `-`.
pub fn lookup<'n, T>(given: &str, named: &'n [(&'n str, T)]) -> std::result::Result<&'n (&'n str, T), String> {
    let plain = |name: &str| name.trim().to_lowercase().replace(['_', ' '], "-").replace("vapor", "vapour");
    let found = named.iter().find(|entry| plain(entry.0) == plain(given));
    found.ok_or_else(|| format!("\"{given}\" is not known; {}", suggestion(given, named.iter().map(|entry| entry.0))))
}

/// A place in the document, which may hold nothing.
#[derive(Clone)]
pub struct Key<'a> {
    document: &'a Document,
    record: &'a RefCell<toml::Value>,
    pub path: String,
    /// Where in the record its value goes.
    slot: String,
    node: Option<&'a Node>,
}

impl<'a> Key<'a> {
    pub fn root(document: &'a Document, record: &'a RefCell<toml::Value>) -> Self {
        Self { document, record, path: String::new(), slot: String::new(), node: Some(&document.root) }
    }

    pub fn error(&self, reason: impl Display) -> Error {
        self.document.error(&self.path, reason)
    }

    pub fn value(&self) -> Option<&'a Value> {
        self.node.map(|node| &node.value)
    }

    pub fn is_given(&self) -> bool {
        self.node.is_some()
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value(), Some(Value::Table(_)))
    }

    fn child(&self, name: &str, node: Option<&'a Node>) -> Self {
        let join = |parent: &str| if parent.is_empty() { name.into() } else { format!("{parent}.{name}") };
        Self { path: join(&self.path), slot: join(&self.slot), node, ..*self }
    }

    pub fn get(&self, name: &str) -> Self {
        let Some(Value::Table(entries)) = self.value() else { return self.child(name, None) };
        self.child(name, entries.iter().find(|entry| entry.0 == name).map(|entry| &entry.1))
    }

    /// The same value, recorded where `other` would be.
    pub fn recorded_as(&self, other: &Self) -> Self {
        Self { slot: other.slot.clone(), ..self.clone() }
    }

    pub fn record(&self, value: impl Into<toml::Value>) {
        let mut record = self.record.borrow_mut();
        let mut place = &mut *record;
        for key in self.slot.split('.') {
            let empty = || toml::Value::Table(toml::Table::new());
            place = if let Ok(position) = key.parse::<usize>() {
                if !place.is_array() {
                    *place = toml::Value::Array(vec![]);
                }
                let items = place.as_array_mut().expect("it was made a list");
                items.resize_with(items.len().max(position), empty);
                &mut items[position - 1]
            } else {
                place.as_table_mut().expect("named keys lie in tables").entry(key).or_insert_with(empty)
            };
        }
        *place = value.into();
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.value() {
            None => return self.error(format!("this key is missing; give {what}")),
            Some(Value::Number(x)) => format!("{x:?}"),
            Some(Value::Text(text))
                if text.contains(',') && text.replacen(',', ".", 1).trim().parse::<f64>().is_ok() =>
            {
                format!("\"{text}\", which has a decimal comma; write a decimal point, without quotes")
            }
            Some(Value::Text(text)) => format!("the text \"{}\"", text.chars().take(60).collect::<String>()),
            Some(Value::Flag(flag)) => flag.to_string(),
            Some(Value::List(items)) => format!("a list of {}", items.len()),
            Some(Value::Table(_)) => "a table".into(),
            Some(Value::Date) => "a date".into(),
        };
        self.error(format!("must be {what}, not {found}"))
    }

    /// Checks that this is a table with no keys but `known`, or absent.
    pub fn table(&self, known: &[&str]) -> Result<&Self> {
        match self.value() {
            None => Ok(self),
            Some(Value::Table(entries)) => match entries.iter().find(|entry| !known.contains(&entry.0.as_str())) {
                Some((name, _)) => {
                    Err(self.get(name).error(format!("unknown key; {}", suggestion(name, known.iter().copied()))))
                }
                None => Ok(self),
            },
            Some(_) => Err(self.expected(&format!("a table with keys among {}", known.join(", ")))),
        }
    }

    /// The items of a list of at most `most`; none if absent.
    pub fn items(&self, most: usize, what: &str) -> Result<Vec<Self>> {
        match self.value() {
            None => Ok(vec![]),
            Some(Value::List(items)) if items.len() <= most => {
                Ok(items.iter().enumerate().map(|(i, item)| self.child(&(i + 1).to_string(), Some(item))).collect())
            }
            Some(_) => Err(self.expected(what)),
        }
    }

    /// Refuses more than one of the keys `names`.
    pub fn at_most_one(&self, names: &[&str]) -> Result<()> {
        match names.iter().filter(|name| self.get(name).is_given()).collect::<Vec<_>>()[..] {
            [first, second, ..] => {
                Err(self.get(second).error(format!("contradicts `{first}`; keep only one of the two")))
            }
            _ => Ok(()),
        }
    }

    /// Refuses all of the keys `names`, for `reason`.
    pub fn refuse(&self, names: &[&str], reason: &str) -> Result<()> {
        names
            .iter()
            .map(|name| self.get(name))
            .find(Key::is_given)
            .map_or(Ok(()), |key| Err(key.error(format!("{reason}; remove it"))))
    }

    /// `read` of this key, if it is given.
    pub fn optional<T>(&self, read: impl FnOnce(&Self) -> Result<T>) -> Result<Option<T>> {
        self.is_given().then(|| read(self)).transpose()
    }

    fn or_default<T: Into<toml::Value> + Copy>(&self, default: T, read: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        self.optional(read).map(|value| value.unwrap_or_else(|| (self.record(default), default).1))
    }

    pub fn number(&self, bound: Bound) -> Result<f64> {
        let (what, low, high) = match bound {
            Bound::Any => ("a finite number".into(), -HUGE, HUGE),
            Bound::Positive => ("a positive, finite number".into(), 1.0 / HUGE, HUGE),
            Bound::NotNegative => ("a finite number that is not negative".into(), 0.0, HUGE),
            Bound::Between(low, high) => (format!("a number from {low} to {high}"), low, high),
        };
        match self.value() {
            Some(&Value::Number(x)) if (low..=high).contains(&x) => {
                self.record(x);
                Ok(x)
            }
            _ => Err(self.expected(&what)),
        }
    }

    pub fn number_or(&self, bound: Bound, default: f64) -> Result<f64> {
        self.or_default(default, |key| key.number(bound))
    }

    /// A whole number from `least` to `most`.
    pub fn count(&self, least: u64, most: u64) -> Result<u64> {
        match self.value() {
            Some(&Value::Number(x)) if x.fract() == 0.0 && (least as f64..=most as f64).contains(&x) => {
                self.record(x as i64);
                Ok(x as u64)
            }
            _ => Err(self.expected(&format!("a whole number from {least} to {most}"))),
        }
    }

    pub fn flag_or(&self, default: bool) -> Result<bool> {
        self.or_default(default, |key| match key.value() {
            Some(&Value::Flag(flag)) => Ok((key.record(flag), flag).1),
            _ => Err(key.expected("true or false")),
        })
    }

    pub fn text(&self) -> Result<&'a str> {
        match self.value() {
            Some(Value::Text(text)) if text.contains('\u{FFFD}') => {
                Err(self.error("has bytes of an unknown encoding; save the file as UTF-8"))
            }
            Some(Value::Text(text)) => Ok((self.record(text.as_str()), text.as_str()).1),
            _ => Err(self.expected("a text in double quotes")),
        }
    }

    /// A file's name, which is relative to `folder`.
    pub fn path_from(&self, folder: &Path) -> Result<PathBuf> {
        let path = folder.join(self.text()?);
        let path = std::path::absolute(&path).unwrap_or(path);
        self.record(path.to_string_lossy().as_ref());
        Ok(path)
    }

    /// Records the `checksum` of this table's file, which lies at `path`, so that a run cannot go on with another.
    pub fn keep_checksum(&self, path: &Path, checksum: &str) -> Result<()> {
        if let Some(expected) = self.get("checksum").optional(Key::text)?.filter(|&expected| expected != checksum) {
            return Err(self.get("file").error(format!(
                "{} has changed: its checksum is {checksum}, but was {expected}; put the earlier file back, or start a new run",
                path.display()
            )));
        }
        self.get("checksum").record(checksum);
        Ok(())
    }

    /// One of `named`, by name.
    pub fn choice<T: Copy>(&self, named: &[(&str, T)]) -> Result<T> {
        let Some(Value::Text(text)) = self.value() else {
            let names: Vec<_> = named.iter().map(|entry| format!("\"{}\"", entry.0)).collect();
            return Err(self.expected(&format!("one of {}", names.join(", "))));
        };
        let &(name, value) = lookup(text, named).map_err(|reason| self.error(reason))?;
        self.record(name);
        Ok(value)
    }

    /// One of `named`; by default the one called `default`.
    pub fn choice_or<T: Copy>(&self, named: &[(&str, T)], default: &str) -> Result<T> {
        if self.is_given() {
            return self.choice(named);
        }
        self.record(default);
        Ok(lookup(default, named).expect("the default is among the names").1)
    }

    /// Objects to a list that would still have `least` numbers if its doubtful commas were decimal ones.
    pub fn check_commas(&self, least: usize) -> Result<()> {
        let Some(Value::List(items)) = self.value() else { return Ok(()) };
        let count = |joint: Joint| items.iter().filter(|item| item.joint == joint).count();
        if count(Joint::Decimal) == 0 || items.len() <= least {
            return Ok(());
        }
        let doubt = self.error(
            "this looks like a decimal comma: write a decimal point, as in [1.5, 2], or a space after each comma",
        );
        if count(Joint::Spaced) > 0 {
            return Err(doubt);
        }
        if least > 0 {
            log::warn!("{doubt}");
        }
        Ok(())
    }

    /// A list of `least` to three numbers, padded with `rest`.
    pub fn vector(&self, least: usize, rest: [f64; 3]) -> Result<[f64; 3]> {
        let what =
            format!("a list of {least} to 3 numbers, one for each axis (a decimal comma splits a number in two)");
        let (items, mut vector) = (self.items(3, &what)?, rest);
        if items.len() < least {
            return Err(self.expected(&what));
        }
        self.check_commas(least)?;
        for (component, item) in vector.iter_mut().zip(items) {
            *component = item.number(Bound::Any)?;
        }
        self.record(vector.to_vec());
        Ok(vector)
    }

    /// A velocity or an acceleration: zero unless given.
    pub fn vector_or_zero(&self) -> Result<[f64; 3]> {
        self.vector(0, [0.0; 3])
    }
}
