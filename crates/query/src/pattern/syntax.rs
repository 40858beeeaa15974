//! From pattern text to an expression that stays within a line.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition,
};

use super::list::PatternList;
use super::options::{Case, Options};
use crate::{Error, Result};

/// Each `\w` takes 6 KiB before anything is compiled, so the classes need a limit of their own.
const MAX_CLASSES: usize = 10_000;

/// One expression for each of `patterns`.
pub(super) fn parse(options: &Options, patterns: &PatternList) -> Result<Vec<Hir>> {
    if options.regex { parse_regexes(options, patterns) } else { parse_literals(options, patterns) }
}

fn parse_literals(options: &Options, patterns: &PatternList) -> Result<Vec<Hir>> {
    let ignores_case = literals_ignore_case(options, patterns);
    let mut expressions = Vec::new();
    for pattern in patterns.iter() {
        refuse_line_breaks(options, pattern)?;
        expressions.push(if ignores_case { in_any_case(pattern) } else { Hir::literal(pattern) });
    }
    Ok(expressions)
}

/// All are parsed before any is translated, since smart case depends on them all.
fn parse_regexes(options: &Options, patterns: &PatternList) -> Result<Vec<Hir>> {
    let mut trees = Vec::new();
    let mut contents = Contents::default();
    for (number, pattern) in patterns.iter().enumerate() {
        let text = str::from_utf8(pattern).map_err(|error| {
            invalid(number, error.valid_up_to(), r"not UTF-8; write other bytes as in (?-u:\xFF)")
        })?;
        let tree = ast::parse::Parser::new()
            .parse(text)
            .map_err(|error| invalid(number, error.span().start.offset, error.kind()))?;
        let Ok(()) = ast::visit(&tree, &mut contents);
        if contents.named_classes > MAX_CLASSES {
            let problem = format!(r"more than {MAX_CLASSES} classes such as \w in all");
            return Err(invalid(number, 0, problem));
        }
        trees.push((text, tree));
    }
    let mut translator = TranslatorBuilder::new();
    translator
        .utf8(false)
        .multi_line(true)
        .crlf(options.crlf)
        .case_insensitive(contents.ignores_case(options.case));
    let mut expressions = Vec::new();
    for (number, (text, tree)) in trees.iter().enumerate() {
        let hir = translator
            .build()
            .translate(text, tree)
            .map_err(|error| invalid(number, error.span().start.offset, error.kind()))?;
        expressions.push(within_line(options, hir)?);
    }
    Ok(expressions)
}

fn invalid(pattern: usize, offset: usize, problem: impl ToString) -> Error {
    Error::Regex { pattern, offset, problem: problem.to_string() }
}

/// What the patterns hold, for smart case and for the limit on classes.
#[derive(Default)]
struct Contents {
    any_literal: bool,
    any_upper_case: bool,
    named_classes: usize,
}

impl Contents {
    fn add_literal(&mut self, character: char) {
        self.any_literal = true;
        self.any_upper_case |= character.is_uppercase();
    }

    fn ignores_case(&self, case: Case) -> bool {
        match case {
            Case::Sensitive => false,
            Case::Insensitive => true,
            Case::Smart => self.any_literal && !self.any_upper_case,
        }
    }
}

impl ast::Visitor for &mut Contents {
    type Output = ();
    type Err = Infallible;

    fn finish(self) -> Result<(), Infallible> {
        Ok(())
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        match node {
            Ast::Literal(literal) => self.add_literal(literal.c),
            Ast::ClassPerl(_) | Ast::ClassUnicode(_) => self.named_classes += 1,
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.add_literal(literal.c),
            ClassSetItem::Range(range) => {
                self.add_literal(range.start.c);
                self.add_literal(range.end.c);
            }
            ClassSetItem::Perl(_) | ClassSetItem::Unicode(_) => self.named_classes += 1,
            _ => {}
        }
        Ok(())
    }
}

/// Whether case is to be ignored in these literal patterns.
pub(super) fn literals_ignore_case(options: &Options, patterns: &PatternList) -> bool {
    let mut contents = Contents::default();
    if options.case == Case::Smart {
        for character in characters_of(patterns) {
            contents.add_literal(character);
        }
    }
    contents.ignores_case(options.case)
}

/// The characters of all `literals`, without the bytes that are not UTF-8.
pub(super) fn characters_of(literals: &PatternList) -> impl Iterator<Item = char> {
    let chunks = literals.iter().flat_map(|literal| literal.utf8_chunks());
    chunks.flat_map(|chunk| chunk.valid().chars())
}

/// `character` in each of its cases.
pub(super) fn cases_of(character: char) -> ClassUnicode {
    let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    cases.case_fold_simple();
    cases
}

/// Matches `bytes` in any case. Bytes that are not UTF-8 have no case.
pub(super) fn in_any_case(bytes: &[u8]) -> Hir {
    let mut parts = Vec::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            parts.push(Hir::class(Class::Unicode(cases_of(character))));
        }
        parts.push(Hir::literal(chunk.invalid()));
    }
    Hir::concat(parts)
}

fn line_breaks(options: &Options) -> &'static [u8] {
    if options.crlf { b"\r\n" } else { b"\n" }
}

pub(super) fn refuse_line_breaks(options: &Options, bytes: &[u8]) -> Result<()> {
    if line_breaks(options).iter().any(|byte| bytes.contains(byte)) {
        Err(Error::PatternSpansLines)
    } else {
        Ok(())
    }
}

/// Takes line breaks out of classes, makes each line a text of its own for `\A` and `\z`, and drops
/// captures. The parser has limited the depth.
fn within_line(options: &Options, hir: Hir) -> Result<Hir> {
    let each =
        |parts: Vec<Hir>| parts.into_iter().map(|part| within_line(options, part)).collect::<Result<_>>();
    let breaks = line_breaks(options).iter().copied();
    Ok(match hir.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(literal) => {
            refuse_line_breaks(options, &literal.0)?;
            Hir::literal(literal.0)
        }
        HirKind::Class(Class::Unicode(mut class)) => {
            let ranges = breaks.map(char::from).map(|character| ClassUnicodeRange::new(character, character));
            class.difference(&ClassUnicode::new(ranges));
            Hir::class(Class::Unicode(class))
        }
        HirKind::Class(Class::Bytes(mut class)) => {
            let ranges = breaks.map(|byte| ClassBytesRange::new(byte, byte));
            class.difference(&ClassBytes::new(ranges));
            Hir::class(Class::Bytes(class))
        }
        HirKind::Look(Look::Start | Look::StartCRLF) => Hir::look(Look::StartLF),
        HirKind::Look(Look::End | Look::EndCRLF) => Hir::look(Look::EndLF),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Repetition(Repetition { min, max, greedy, sub }) => {
            Hir::repetition(Repetition { min, max, greedy, sub: Box::new(within_line(options, *sub)?) })
        }
        HirKind::Capture(capture) => within_line(options, *capture.sub)?,
        HirKind::Concat(parts) => Hir::concat(each(parts)?),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)?),
    })
}

/// The bytes and ranges in `hir` once its repetitions are written out.
pub(super) fn unrolled_len(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => class.ranges().len(),
        HirKind::Repetition(Repetition { min, max, sub, .. }) => {
            let copies = max.unwrap_or(*min).max(1);
            unrolled_len(sub).saturating_mul(copies as usize)
        }
        kind => kind.subs().iter().map(unrolled_len).fold(0, usize::saturating_add).max(1),
    }
}
