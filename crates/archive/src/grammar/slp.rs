//! Reading a grammar from a text file. It is balanced as it is read, so any depth will do.

use std::collections::HashMap;

use super::avl::Rules;
use super::forest::Forest;
use super::slp_syntax::{Item, in_utf8, is_blank, lines, split_rule, take_item};
use super::{Grammar, Rule};
use crate::error::at_most;
use crate::limits::{MAX_GRAMMAR_FILE_LEN, MAX_TEXT_LEN};
use crate::{Error, Result};

/// A name in a message is cut to so many characters, since a file of another kind may be one long name.
const MAX_SHOWN_NAME_LEN: usize = 80;

/// Whether the start of a file could be that of a grammar.
pub(crate) fn looks_like(start: &[u8]) -> bool {
    let Some(start) = in_utf8(start) else { return false };
    if start.contains(&0) {
        return false;
    }
    match lines(&start).next() {
        Some((_, line)) => split_rule(line).is_ok(),
        // The first rule may come after a long comment.
        None => start.contains(&b'#'),
    }
}

pub(crate) fn read(file: &[u8]) -> Result<Grammar> {
    at_most(file.len() as u64, MAX_GRAMMAR_FILE_LEN, "bytes in a grammar")?;
    let Some(file) = in_utf8(file) else {
        return Err(malformed(1, "the grammar starts as UTF-16, but is not valid UTF-16"));
    };
    let mut reader = Reader { file: &file, rules: Rules::new(), definitions: HashMap::new() };
    let mut root = None;
    for (line, text) in lines(&file) {
        root = reader.define(line, text)?;
    }
    if reader.definitions.is_empty() {
        return Err(malformed(1, "the grammar has no rules"));
    }
    Ok(reader.rules.finish(root))
}

struct Reader<'a> {
    file: &'a [u8],
    rules: Rules,
    /// By name.
    definitions: HashMap<&'a [u8], Definition>,
}

struct Definition {
    line: u64,
    /// `None` for the empty text.
    rule: Option<Rule>,
}

impl<'a> Reader<'a> {
    /// Reads the `text` of one line, and returns its rule unless that spells nothing.
    fn define(&mut self, line: u64, text: &'a [u8]) -> Result<Option<Rule>> {
        let (name, mut items) = split_rule(text).map_err(|problem| malformed(line, problem))?;
        if let Some(first) = self.definitions.get(name) {
            return Err(malformed(
                line,
                format!("{} is already defined on line {}", shown(name), first.line),
            ));
        }
        if is_blank(items) {
            return Err(malformed(line, "a rule needs an item; \"\" is the empty string"));
        }
        let mut spelled = Forest::default();
        while !is_blank(items) {
            let item = take_item(&mut items).map_err(|problem| malformed(line, problem))?;
            let Some(rule) = self.rule_of(line, item)? else { continue };
            if self.rules.len(rule) > MAX_TEXT_LEN - spelled.len() {
                return Err(malformed(line, format!("{} is longer than 2^63 bytes", shown(name))));
            }
            spelled.push(&mut self.rules, rule)?;
        }
        let rule = spelled.into_rule(&mut self.rules);
        self.definitions.insert(name, Definition { line, rule });
        Ok(rule)
    }

    fn rule_of(&mut self, line: u64, item: Item) -> Result<Option<Rule>> {
        match item {
            Item::Name(name) => match self.definitions.get(name) {
                Some(definition) => Ok(definition.rule),
                None => Err(malformed(line, self.why_undefined(name, line))),
            },
            Item::Text(bytes) => {
                let mut string = Forest::default();
                string.push_bytes(&mut self.rules, &bytes)?;
                Ok(string.into_rule(&mut self.rules))
            }
        }
    }

    fn why_undefined(&self, name: &[u8], used_on: u64) -> String {
        let defines_it = |text| split_rule(text).is_ok_and(|(defined, _)| defined == name);
        let name = shown(name);
        match lines(self.file).find(|&(_, text)| defines_it(text)) {
            None => format!("unknown name {name}"),
            Some((line, _)) if line == used_on => format!("{name} is used in its own rule, which is a cycle"),
            Some((line, _)) => format!("{name} is used before its rule on line {line}"),
        }
    }
}

fn malformed(line: u64, problem: impl Into<String>) -> Error {
    Error::Grammar { line, problem: problem.into() }
}

fn shown(name: &[u8]) -> String {
    String::from_utf8_lossy(name).chars().take(MAX_SHOWN_NAME_LEN).collect()
}
