//! Patterns with their labels, from lines or from FASTA.

pub struct PatternList {
    pub patterns: Vec<Vec<u8>>,
    /// Empty if each pattern is its own label.
    headers: Vec<Vec<u8>>,
}

impl PatternList {
    pub fn of_one(pattern: Vec<u8>) -> Self {
        PatternList { patterns: vec![pattern], headers: Vec::new() }
    }

    pub fn of_lines(mut lines: Vec<Vec<u8>>, hole: Option<u8>) -> Self {
        lines.retain(|line| !line.is_empty());
        Self::of_fasta(&lines, hole).unwrap_or(PatternList { patterns: lines, headers: Vec::new() })
    }

    /// `None` unless every header has a sequence of letters. A list of patterns may well start with `>`.
    fn of_fasta(lines: &[Vec<u8>], hole: Option<u8>) -> Option<Self> {
        let is_residue =
            |&byte: &u8| byte.is_ascii_alphabetic() || b"*-".contains(&byte) || Some(byte) == hole;
        let mut list = PatternList { patterns: Vec::new(), headers: Vec::new() };
        for line in lines.iter().map(|line| line.trim_ascii_end()) {
            if let Some(header) = line.strip_prefix(b">") {
                list.headers.push(header.into());
                list.patterns.push(Vec::new());
            } else if line.iter().all(is_residue) {
                list.patterns.last_mut()?.extend(line);
            } else {
                return None;
            }
        }
        list.patterns.iter().all(|pattern| !pattern.is_empty()).then_some(list)
    }

    pub fn label(&self, number: usize) -> &[u8] {
        self.headers.get(number).unwrap_or(&self.patterns[number])
    }
}
