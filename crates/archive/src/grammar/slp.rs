//! Grammars as text, as formats/slp.md gives them. They are balanced as they are read, so any depth will do.

use std::borrow::Cow;
use std::collections::HashMap;

use super::avl::{Forest, Rules};
use super::{Grammar, Rule};
use crate::error::at_most;
use crate::limits::{MAX_GRAMMAR_FILE_LEN, MAX_TEXT_LEN};
use crate::{Error, Result};

enum Item<'a> {
    Name(&'a [u8]),
    Text(Vec<u8>),
}

/// Whether the start of a file could be that of a grammar.
pub(crate) fn looks_like(start: &[u8]) -> bool {
    let Some(start) = &in_utf8(start) else { return false };
    !start.contains(&0) && lines(start).next().map_or(start.contains(&b'#'), |(_, line)| head(line).is_ok())
}

pub(crate) fn read(file: &[u8]) -> Result<Grammar> {
    at_most(file.len() as u64, MAX_GRAMMAR_FILE_LEN, "bytes in a grammar")?;
    let wrong = |line, problem: &str| Error::Grammar { line, problem: problem.into() };
    let file =
        &*in_utf8(file).ok_or_else(|| wrong(1, "the grammar starts as UTF-16, but is not valid UTF-16"))?;
    let (mut rules, mut last) = (Rules::new(), None);
    let mut named: HashMap<&[u8], (u64, Option<Rule>)> = HashMap::new();
    for (number, line) in lines(file) {
        let (name, mut rest) = head(line).map_err(|problem| wrong(number, problem))?;
        if let Some((first, _)) = named.get(name) {
            return Err(wrong(number, &format!("{} is already defined on line {first}", shown(name))));
        } else if is_blank(rest) {
            return Err(wrong(number, "a rule needs an item; \"\" is the empty string"));
        }
        let mut text = Forest::default();
        while !is_blank(rest) {
            let rule = match item(&mut rest).map_err(|problem| wrong(number, problem))? {
                Item::Name(used) => {
                    named.get(used).ok_or_else(|| wrong(number, &undefined(used, number, file)))?.1
                }
                Item::Text(bytes) => {
                    let mut string = Forest::default();
                    string.push_bytes(&mut rules, &bytes)?;
                    string.into_rule(&mut rules)
                }
            };
            let Some(rule) = rule else { continue };
            if rules.len(rule) > MAX_TEXT_LEN - text.len() {
                return Err(wrong(number, &format!("{} is longer than 2^63 bytes", shown(name))));
            }
            text.push(&mut rules, rule)?;
        }
        named.insert(name, (number, *last.insert(text.into_rule(&mut rules))));
    }
    Ok(rules.finish(last.ok_or_else(|| wrong(1, "the grammar has no rules"))?))
}

/// Decodes a file with a byte-order mark for UTF-16. Any other is taken as it is.
fn in_utf8(file: &[u8]) -> Option<Cow<'_, [u8]>> {
    let unit = match file {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return Some(file.into()),
    };
    let (units, []) = file.as_chunks() else { return None };
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    Some(text.ok()?.into_bytes().into())
}

/// The lines that are not blank, with their numbers.
fn lines(file: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let end = if file.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = file.strip_prefix(b"\xef\xbb\xbf").unwrap_or(file).split(move |&byte| byte == end);
    (1..).zip(lines).filter(|(_, line)| !is_blank(line))
}

fn is_blank(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [] | [b'#', ..])
}

/// A rule's name, and what follows its `=`.
fn head(line: &[u8]) -> Result<(&[u8], &[u8]), &'static str> {
    let mut rest = line.trim_ascii_start();
    name(&mut rest).zip(rest.trim_ascii_start().strip_prefix(b"=")).ok_or("expected NAME = item item ...")
}

fn name<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte) || !byte.is_ascii();
    let len = rest.iter().take_while(is_part).count();
    rest.split_off(..len).filter(|name| !name.is_empty())
}

fn item<'a>(rest: &mut &'a [u8]) -> Result<Item<'a>, &'static str> {
    *rest = rest.trim_ascii_start();
    let Some(string) = rest.strip_prefix(b"\"") else {
        return name(rest).map(Item::Name).ok_or("expected a name, or a string in double quotes");
    };
    *rest = string;
    let mut next = || rest.split_off_first().copied().ok_or("a string has no closing quote");
    let mut bytes = Vec::new();
    loop {
        bytes.push(match next()? {
            b'"' => return Ok(Item::Text(bytes)),
            b'\\' => match next()? {
                b'n' => b'\n',
                b'r' => b'\r',
                b't' => b'\t',
                b'0' => 0,
                b'x' => {
                    let digit =
                        |byte| char::from(byte).to_digit(16).ok_or(r"\x needs two hexadecimal digits");
                    (16 * digit(next()?)? + digit(next()?)?) as u8
                }
                byte @ (b'"' | b'\'' | b'\\') => byte,
                _ => return Err(r#"unknown escape: there are \n, \r, \t, \0, \xHH, \", \' and \\"#),
            },
            byte => byte,
        });
    }
}

/// Why `name` cannot be used on `line`.
fn undefined(name: &[u8], line: u64, file: &[u8]) -> String {
    match lines(file).find(|(_, text)| head(text).is_ok_and(|(defined, _)| defined == name)) {
        None => format!("unknown name {}", shown(name)),
        Some((own, _)) if own == line => format!("{} is used in its own rule, which is a cycle", shown(name)),
        Some((later, _)) => format!("{} is used before its rule on line {later}", shown(name)),
    }
}

fn shown(name: &[u8]) -> String {
    format!("{:.80}", String::from_utf8_lossy(name))
}
