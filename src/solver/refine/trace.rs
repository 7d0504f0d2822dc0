//! The trace: checksums of every step from the root down, which equivalent nodes share.
//! A node is dropped at the first word that shows it to be of no interest.

use crate::solver::Cancelled;

/// Why the refinement of a node ended early.
pub enum Halt {
    Pruned,
    Cancelled,
}

impl From<Cancelled> for Halt {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// The traces that are worth following, beside the first leaf's.
#[derive(Clone, Default)]
pub enum Goal {
    #[default]
    None,
    /// A leaf of the other S-box.
    Equal(Vec<u32>),
    /// The best leaf so far.
    AtLeast(Vec<u32>),
}

#[derive(Clone, Default)]
pub struct Trace {
    pub words: Vec<u32>,
    /// The trace of the first leaf. Until there is one, nothing is dropped.
    pub first: Option<Vec<u32>>,
    pub goal: Goal,
}

impl Trace {
    pub fn note(&mut self, word: u32) -> Result<(), Halt> {
        self.words.push(word);
        let wanted = self.first.as_ref().is_none_or(|first| first.starts_with(&self.words))
            || match &self.goal {
                Goal::None => false,
                Goal::Equal(target) => target.starts_with(&self.words),
                Goal::AtLeast(best) => self.words[..] >= best[..best.len().min(self.words.len())],
            };
        if wanted { Ok(()) } else { Err(Halt::Pruned) }
    }
}
