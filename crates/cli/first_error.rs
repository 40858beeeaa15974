use std::ops::ControlFlow;

/// Carries an error out of a library callback, which can only say "stop".
pub struct FirstError<E>(Result<(), E>);

impl<E> FirstError<E> {
    pub fn new() -> Self {
        FirstError(Ok(()))
    }

    #[inline]
    pub fn watch(&mut self, outcome: Result<(), E>) -> ControlFlow<()> {
        self.0 = outcome;
        if self.0.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub fn finish(self) -> Result<(), E> {
        self.0
    }
}
