//! The parameters that say what a line must match.

use lzindex_query::{Case, Error, Pattern, PatternBuilder};

use crate::failure::Failure;
use crate::params::Params;

/// Compiling can be slow, so it waits for the search's own thread.
pub struct PatternParams {
    source: Vec<u8>,
    builder: PatternBuilder,
}

impl PatternParams {
    pub fn required(params: &mut Params) -> Result<Self, Failure> {
        let source = params.required("q")?;
        if source.is_empty() {
            return Err(Error::EmptyPattern.into());
        }
        Ok(PatternParams { source, builder: parse_switches(params)? })
    }

    pub fn optional(params: &mut Params) -> Result<Option<Self>, Failure> {
        let source = params.bytes("q")?.unwrap_or_default();
        let builder = parse_switches(params)?;
        Ok(if source.is_empty() { None } else { Some(PatternParams { source, builder }) })
    }

    pub fn compile(&self) -> Result<Pattern, Error> {
        self.builder.build(&self.source)
    }
}

fn parse_switches(params: &mut Params) -> Result<PatternBuilder, Failure> {
    let case = if params.switch("ignore_case")? { Case::Insensitive } else { Case::Sensitive };
    Ok(Pattern::builder().regex(params.switch("regex")?).case(case).whole_words(params.switch("words")?))
}
