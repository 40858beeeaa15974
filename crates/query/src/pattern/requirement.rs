//! What a match must contain.

/// The most pieces of a run that are kept when it is cut. Any one will do, and each costs a look-up.
const MAX_PIECES: usize = 8;

/// One of these strings comes next.
pub(crate) type Step = Vec<Vec<u8>>;

/// A condition on the substrings of a text.
#[derive(Clone, Debug)]
pub(crate) enum Requirement {
    /// Any text meets it.
    Nothing,
    /// These steps, one right after another.
    Run(Vec<Step>),
    AllOf(Vec<Requirement>),
    OneOf(Vec<Requirement>),
}

/// How much text a match has. That of a search for lines is its whole line.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// At least 1.
    pub(crate) shortest: usize,
    pub(crate) longest: usize,
    /// Whether it may have a line feed before its last byte.
    pub(crate) crosses_lines: bool,
}

impl Extent {
    pub(crate) const LINE: Extent = Extent { shortest: 1, longest: usize::MAX, crosses_lines: false };

    pub(crate) fn of(string: &[u8]) -> Self {
        Extent { shortest: string.len(), longest: string.len(), crosses_lines: string.contains(&b'\n') }
    }
}

impl Requirement {
    pub(crate) fn literal(bytes: &[u8]) -> Self {
        Self::run(vec![vec![bytes.to_vec()]])
    }

    pub(crate) fn run(steps: Vec<Step>) -> Self {
        let is_optional = |step: &Step| step.iter().any(Vec::is_empty);
        let mut joined: Vec<Step> = Vec::new();
        for step in steps.into_iter().skip_while(is_optional) {
            if let Some([head]) = joined.last_mut().map(Vec::as_mut_slice)
                && let [tail] = &step[..]
            {
                head.extend(tail);
            } else {
                joined.push(step);
            }
        }
        while joined.last().is_some_and(is_optional) {
            joined.pop();
        }
        if joined.is_empty() { Requirement::Nothing } else { Requirement::Run(joined) }
    }

    pub(crate) fn all_of(mut parts: Vec<Requirement>) -> Self {
        parts.retain(|part| !matches!(part, Requirement::Nothing));
        // Long runs tend to be rare, and a rare one spares looking at the others.
        parts.sort_by_cached_key(|part| std::cmp::Reverse(part.shortest_len()));
        if parts.len() > 1 { Requirement::AllOf(parts) } else { parts.pop().unwrap_or(Requirement::Nothing) }
    }

    pub(crate) fn one_of(mut parts: Vec<Requirement>) -> Self {
        if parts.iter().any(|part| matches!(part, Requirement::Nothing)) {
            return Requirement::Nothing;
        }
        if parts.len() == 1 { parts.swap_remove(0) } else { Requirement::OneOf(parts) }
    }

    /// A weaker requirement in which no run spells more than `longest` bytes.
    pub(crate) fn cut_to(&self, longest: usize) -> Self {
        let cut_each = |parts: &[Requirement]| parts.iter().map(|part| part.cut_to(longest)).collect();
        match self {
            Requirement::Nothing => Requirement::Nothing,
            Requirement::Run(steps) => cut_run(steps, longest),
            Requirement::AllOf(parts) => Self::all_of(cut_each(parts)),
            Requirement::OneOf(parts) => Self::one_of(cut_each(parts)),
        }
    }

    /// A weaker requirement, which any one of its runs meets.
    pub(crate) fn by_first_parts(&self) -> Self {
        match self {
            Requirement::AllOf(parts) => parts[0].by_first_parts(),
            Requirement::OneOf(parts) => Requirement::OneOf(parts.iter().map(Self::by_first_parts).collect()),
            _ => self.clone(),
        }
    }

    fn shortest_len(&self) -> usize {
        match self {
            Requirement::Nothing => 0,
            Requirement::Run(steps) => steps.iter().filter_map(|step| step.iter().map(Vec::len).min()).sum(),
            Requirement::AllOf(parts) => parts.iter().map(Self::shortest_len).max().unwrap_or(0),
            Requirement::OneOf(parts) => parts.iter().map(Self::shortest_len).min().unwrap_or(usize::MAX),
        }
    }
}

fn cut_run(steps: &[Step], longest: usize) -> Requirement {
    let mut pieces = Vec::new();
    let mut piece = Vec::new();
    let mut room = longest;
    for step in steps {
        let widest = step.iter().map(Vec::len).max().unwrap_or(0);
        if widest <= room {
            piece.push(step.clone());
            room -= widest;
            continue;
        }
        if let [string] = &step[..] {
            // A single string can be cut anywhere. Its last piece reaches back, to be as long as any.
            piece.push(vec![string[..room].to_vec()]);
            pieces.extend(string[room..].chunks_exact(longest).take(MAX_PIECES).map(Requirement::literal));
        } else if widest > longest {
            let start_of = |string: &Vec<u8>| Requirement::literal(&string[..string.len().min(longest)]);
            pieces.push(Requirement::one_of(step.iter().map(start_of).collect()));
        }
        pieces.push(Requirement::run(std::mem::take(&mut piece)));
        piece.push(
            step.iter().map(|string| string[string.len().saturating_sub(longest)..].to_vec()).collect(),
        );
        room = longest.saturating_sub(widest);
    }
    pieces.push(Requirement::run(piece));
    pieces.sort_by_cached_key(|piece| std::cmp::Reverse(piece.shortest_len()));
    pieces.truncate(MAX_PIECES);
    Requirement::all_of(pieces)
}
