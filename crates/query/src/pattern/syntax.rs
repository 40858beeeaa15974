//! From pattern text to an expression that stays within a line.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition,
};

use super::{Case, PatternBuilder};
use crate::{Error, Result};

/// Each `\w` takes 6 KiB before anything is compiled, so the classes need a limit of their own.
const MAX_CLASSES: usize = 10_000;

/// One expression for each of `patterns`.
pub(super) fn parse(options: &PatternBuilder, patterns: &[&[u8]]) -> Result<Vec<Hir>> {
    if !options.regex {
        let fold = folds_literals(options, patterns);
        return patterns
            .iter()
            .map(|pattern| refuse_line_breaks(options, pattern).map(|()| literal(pattern, fold)))
            .collect();
    }
    let (mut trees, mut survey) = (Vec::new(), Survey::default());
    for (number, pattern) in patterns.iter().enumerate() {
        let text = str::from_utf8(pattern).map_err(|error| {
            invalid(number, error.valid_up_to(), r"not UTF-8; write other bytes as in (?-u:\xFF)")
        })?;
        let tree = ast::parse::Parser::new()
            .parse(text)
            .map_err(|e| invalid(number, e.span().start.offset, e.kind()))?;
        let Ok(()) = ast::visit(&tree, &mut survey);
        if survey.named_classes > MAX_CLASSES {
            return Err(invalid(
                number,
                0,
                format_args!("more than {MAX_CLASSES} classes such as \\w in all"),
            ));
        }
        trees.push((text, tree));
    }
    let mut translator = TranslatorBuilder::new();
    translator.utf8(false).multi_line(true).crlf(options.crlf).case_insensitive(survey.folds(options.case));
    let translate = |(number, (text, tree)): (usize, &(&str, Ast))| {
        let hir = translator
            .build()
            .translate(text, tree)
            .map_err(|e| invalid(number, e.span().start.offset, e.kind()))?;
        within_line(options, hir)
    };
    trees.iter().enumerate().map(translate).collect()
}

fn invalid(pattern: usize, offset: usize, problem: impl ToString) -> Error {
    Error::Regex { pattern, offset, problem: problem.to_string() }
}

/// What the patterns hold, for smart case and for the limit on classes.
#[derive(Default)]
struct Survey {
    any_literal: bool,
    any_upper_case: bool,
    named_classes: usize,
}

impl Survey {
    fn see(&mut self, character: char) {
        self.any_literal = true;
        self.any_upper_case |= character.is_uppercase();
    }

    fn folds(&self, case: Case) -> bool {
        case == Case::Insensitive || (case == Case::Smart && self.any_literal && !self.any_upper_case)
    }
}

impl ast::Visitor for &mut Survey {
    type Output = ();
    type Err = Infallible;

    fn finish(self) -> Result<(), Infallible> {
        Ok(())
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        match node {
            Ast::Literal(literal) => self.see(literal.c),
            Ast::ClassPerl(_) | Ast::ClassUnicode(_) => self.named_classes += 1,
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.see(literal.c),
            ClassSetItem::Range(range) => {
                [range.start.c, range.end.c].into_iter().for_each(|end| self.see(end))
            }
            ClassSetItem::Perl(_) | ClassSetItem::Unicode(_) => self.named_classes += 1,
            _ => {}
        }
        Ok(())
    }
}

/// Whether case is to be ignored in these literal patterns.
pub(super) fn folds_literals(options: &PatternBuilder, patterns: &[&[u8]]) -> bool {
    let mut survey = Survey::default();
    if options.case == Case::Smart {
        let chunks = patterns.iter().flat_map(|pattern| pattern.utf8_chunks());
        chunks.flat_map(|chunk| chunk.valid().chars()).for_each(|character| survey.see(character));
    }
    survey.folds(options.case)
}

/// `character` in each of its cases.
pub(super) fn cases_of(character: char) -> ClassUnicode {
    let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    cases.case_fold_simple();
    cases
}

/// Bytes that are not UTF-8 have no case.
pub(super) fn literal(bytes: &[u8], fold: bool) -> Hir {
    if !fold {
        return Hir::literal(bytes);
    }
    let mut parts = Vec::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            parts.push(Hir::class(Class::Unicode(cases_of(character))));
        }
        parts.push(Hir::literal(chunk.invalid()));
    }
    Hir::concat(parts)
}

fn line_breaks(options: &PatternBuilder) -> &'static [u8] {
    if options.crlf { b"\r\n" } else { b"\n" }
}

pub(super) fn refuse_line_breaks(options: &PatternBuilder, bytes: &[u8]) -> Result<()> {
    if line_breaks(options).iter().any(|byte| bytes.contains(byte)) {
        Err(Error::PatternSpansLines)
    } else {
        Ok(())
    }
}

/// Takes line breaks out of classes, makes each line a text of its own for `\A` and `\z`, and drops
/// captures. The parser has limited the depth.
fn within_line(options: &PatternBuilder, hir: Hir) -> Result<Hir> {
    let each =
        |parts: Vec<Hir>| parts.into_iter().map(|part| within_line(options, part)).collect::<Result<_>>();
    let breaks = line_breaks(options).iter().copied();
    Ok(match hir.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(literal) => {
            refuse_line_breaks(options, &literal.0).map(|()| Hir::literal(literal.0))?
        }
        HirKind::Class(Class::Unicode(mut class)) => {
            class.difference(&ClassUnicode::new(
                breaks.map(|byte| ClassUnicodeRange::new(byte.into(), byte.into())),
            ));
            Hir::class(Class::Unicode(class))
        }
        HirKind::Class(Class::Bytes(mut class)) => {
            class.difference(&ClassBytes::new(breaks.map(|byte| ClassBytesRange::new(byte, byte))));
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
            unrolled_len(sub).saturating_mul(max.unwrap_or(*min).max(1) as usize)
        }
        kind => kind.subs().iter().map(unrolled_len).fold(0, usize::saturating_add).max(1),
    }
}
