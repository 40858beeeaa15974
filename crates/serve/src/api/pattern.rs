//! The parameters that say what a line must match.

use lzindex_query::{Case, Error, MemoryBudget, Pattern};

use crate::costs;
use crate::failure::Failure;
use crate::params::Params;
use crate::searches::Search;

/// The first limit on a pattern's automaton. A few classes such as `\w` fit in it.
const FIRST_SIZE_LIMIT: usize = 256 << 10;
/// The library's own limit.
const LAST_SIZE_LIMIT: usize = 100 << 20;
/// A large automaton has large states, so its caches get at least one part in so many of its limit.
const CACHE_SHARE: usize = 3;

/// Compiling can be slow, so it waits for the search's own thread.
pub struct PatternParams {
    source: Vec<u8>,
    is_regex: bool,
    ignores_case: bool,
    whole_words: bool,
}

impl PatternParams {
    pub fn required(params: &mut Params) -> Result<Self, Failure> {
        let source = params.required("q")?;
        if source.is_empty() {
            return Err(Error::EmptyPattern.into());
        }
        Self::with_switches(source, params)
    }

    pub fn optional(params: &mut Params) -> Result<Option<Self>, Failure> {
        let pattern = Self::with_switches(params.bytes("q")?.unwrap_or_default(), params)?;
        Ok(if pattern.source.is_empty() { None } else { Some(pattern) })
    }

    fn with_switches(source: Vec<u8>, params: &mut Params) -> Result<Self, Failure> {
        Ok(PatternParams {
            source,
            ignores_case: params.switch("ignore_case")?,
            is_regex: params.switch("regex")?,
            whole_words: params.switch("words")?,
        })
    }

    /// Only compiling tells how large an automaton is. So the limit on it starts small, and is paid for and
    /// doubled until the pattern fits.
    pub fn compile(&self, search: &Search) -> Result<Pattern, Error> {
        let case = if self.ignores_case { Case::Insensitive } else { Case::Sensitive };
        let builder = Pattern::builder().regex(self.is_regex).case(case).whole_words(self.whole_words);
        let mut least_cache_limit = costs::LEAST_CACHE_LIMIT;
        if self.is_regex {
            search.share.charge(costs::regex_source(&self.source))?;
            least_cache_limit = costs::cache_limit(search.share.limit(), search.threads);
        } else {
            search.share.charge(costs::literal_source(&self.source))?;
            if !self.ignores_case && !self.whole_words {
                return builder.build(&self.source);
            }
        }

        let mut size_limit = FIRST_SIZE_LIMIT;
        loop {
            let cache_limit = least_cache_limit.max(size_limit / CACHE_SHARE);
            let cost = costs::automaton(size_limit, cache_limit, search.threads);
            search.share.charge(cost)?;
            match builder.size_limit(size_limit).cache_limit(cache_limit).build(&self.source) {
                Err(Error::RegexTooLarge { .. }) if size_limit < LAST_SIZE_LIMIT => {}
                outcome => return outcome,
            }
            search.share.give_back(cost);
            search.index.check_limits()?;
            size_limit = LAST_SIZE_LIMIT.min(2 * size_limit);
        }
    }
}
