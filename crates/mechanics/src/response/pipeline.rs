//! Works on blocks in parallel, with some stages of each block taken strictly in order.
//!
//! A worker takes the next block's number and carries that block through every stage, so the
//! block stays in its cache. It waits only for the worker that holds an earlier block, and that
//! one is running, provided that no stage calls into rayon.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use crate::{Error, Result};

/// What the workers of one job share.
#[derive(Default)]
pub(super) struct Pipeline {
    next: AtomicUsize,
    stopped: AtomicBool,
    error: Mutex<Option<Error>>,
    /// Guards nothing but the sleep of those who wait for a turn.
    gate: Mutex<()>,
    moved: Condvar,
}

/// Something that blocks use one at a time, in order.
pub(super) struct Stage<T> {
    turn: AtomicUsize,
    value: Mutex<T>,
}

impl<T> Stage<T> {
    pub(super) fn new(value: T) -> Self {
        Self { turn: AtomicUsize::new(0), value: Mutex::new(value) }
    }
}

/// Stops the others if a worker unwinds, so that none waits for ever.
struct StopOnPanic<'a>(&'a Pipeline);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(Error::failure("a worker thread failed"));
        }
    }
}

impl Pipeline {
    /// Runs `work` on every block, and returns the scratch of each worker that took part.
    pub(super) fn run<S: Send>(
        blocks: usize,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&Self, &mut S, usize) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let (pipeline, finished) = (Self::default(), Mutex::new(Vec::new()));
        let worker = || {
            let _guard = StopOnPanic(&pipeline);
            let mut own = None;
            while !pipeline.stopped.load(Ordering::Acquire) {
                let block = pipeline.next.fetch_add(1, Ordering::Relaxed);
                if block >= blocks {
                    break;
                }
                if let Err(error) = work(&pipeline, own.get_or_insert_with(&scratch), block) {
                    pipeline.stop(error);
                }
            }
            finished.lock().unwrap_or_else(PoisonError::into_inner).extend(own);
        };
        rayon::scope(|scope| {
            (1..rayon::current_num_threads().min(blocks)).for_each(|_| scope.spawn(|_| worker()));
            worker();
        });
        match pipeline.error.into_inner().unwrap_or_else(PoisonError::into_inner) {
            Some(error) => Err(error),
            None => Ok(finished.into_inner().unwrap_or_else(PoisonError::into_inner)),
        }
    }

    fn stop(&self, error: Error) {
        self.error.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        self.stopped.store(true, Ordering::Release);
        self.wake();
    }

    fn wake(&self) {
        drop(self.gate.lock());
        self.moved.notify_all();
    }

    /// Waits until all earlier blocks have used `stage`, then uses it.
    pub(super) fn in_turn<T>(
        &self,
        stage: &Stage<T>,
        block: usize,
        act: impl FnOnce(&mut T) -> Result<()>,
    ) -> Result<()> {
        let waiting = || stage.turn.load(Ordering::Acquire) != block && !self.stopped.load(Ordering::Acquire);
        // Most waits are far shorter than a sleep and a wake-up.
        for _ in (0..2000).take_while(|_| waiting()) {
            std::hint::spin_loop();
        }
        drop(self.moved.wait_while(self.gate.lock().unwrap_or_else(PoisonError::into_inner), |()| waiting()));
        if self.stopped.load(Ordering::Acquire) {
            return Err(Error::failure("stopped by an earlier error"));
        }
        act(&mut stage.value.lock().unwrap_or_else(PoisonError::into_inner))?;
        stage.turn.store(block + 1, Ordering::Release);
        self.wake();
        Ok(())
    }
}
