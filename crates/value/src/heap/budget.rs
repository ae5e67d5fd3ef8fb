//! What a run may spend of steps, time and memory, and the fault that ends it.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Instant;

use super::Heap;
use crate::{Cause, Fault, Limit, Limits, Stop};

impl Heap {
    /// The limits of the current run.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// How deeply programs and data may nest.
    #[inline]
    pub fn max_depth(&self) -> usize {
        self.limits.depth
    }

    /// How deeply calls may nest.
    #[inline]
    pub fn max_calls(&self) -> usize {
        self.limits.calls
    }

    /// Records a fault.
    #[cold]
    pub fn stop(&self, fault: Fault) -> Stop {
        self.fault.set(Some(Box::new(fault)));
        Stop(())
    }

    /// Records a failure of the program.
    #[cold]
    pub fn fail(&self, message: impl Into<Cow<'static, str>>) -> Stop {
        self.stop(Fault::new(Cause::Run, message))
    }

    /// Records a failure of the program that its language has a code for.
    #[cold]
    pub fn raise(&self, code: impl Into<Cow<'static, str>>, message: impl Into<Cow<'static, str>>) -> Stop {
        self.stop(Fault { code: Some(code.into()), ..Fault::new(Cause::Run, message) })
    }

    /// Records that a limit was reached.
    #[cold]
    pub fn exceed(&self, limit: Limit) -> Stop {
        self.stop(Fault::new(Cause::Limit(limit), self.limits.message(limit, self.input.get())))
    }

    /// Records that the system refused an allocation.
    #[cold]
    pub(crate) fn out_of_memory(&self) -> Stop {
        self.stop(Fault::new(Cause::Limit(Limit::Memory), "out of memory: the system has no more to give"))
    }

    /// Takes the fault that a [`Stop`] stands for.
    #[cold]
    pub fn fault(&self, _: Stop) -> Fault {
        self.fault.take().map_or_else(|| Fault::new(Cause::Run, "the run stopped"), |fault| *fault)
    }

    /// Takes the fault if a program may catch it, and otherwise leaves it pending.
    pub fn catch(&self, stop: Stop) -> Result<Fault, Stop> {
        match self.fault(stop) {
            fault @ Fault { cause: Cause::Limit(_) | Cause::Host, .. } => Err(self.stop(fault)),
            fault => Ok(fault),
        }
    }

    /// Spends steps.
    #[inline(always)]
    pub fn charge(&self, steps: usize) -> Result<(), Stop> {
        let fuel = self.fuel.get() - (steps as u64).min(1 << 48) as i64;
        self.fuel.set(fuel);
        if fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// Spends steps and does `work`, all of which is refunded if it gives nothing.
    #[inline(always)]
    pub fn attempt<T>(&self, steps: usize, work: impl FnOnce() -> Option<T>) -> Option<T> {
        let (fuel, granted) = (self.fuel.get(), self.granted.get());
        let result = self.charge(steps).ok().and_then(|()| work());
        if result.is_none() {
            self.fuel.set(fuel);
            self.granted.set(granted);
        }
        result
    }

    /// The steps that the run has spent.
    pub fn steps_spent(&self) -> u64 {
        self.granted.get().saturating_add_signed(-self.fuel.get())
    }

    /// The steps that the run may still spend.
    pub fn steps_left(&self) -> u64 {
        self.limits.steps_for(self.input.get()).saturating_sub(self.steps_spent())
    }

    /// Spends the steps for one quick pass over a text.
    #[inline(always)]
    pub fn charge_scan(&self, text: &str) -> Result<(), Stop> {
        if text.len() < 64 { Ok(()) } else { self.charge(text.len() / 16) }
    }

    /// Makes the next charge look at the limits and the host.
    pub(crate) fn end_slice(&self) {
        self.granted.set(self.steps_spent());
        self.fuel.set(0);
    }

    #[cold]
    fn refuel(&self) -> Result<(), Stop> {
        self.check_host()?;
        let spent = self.granted.get().saturating_add(self.fuel.replace(0).unsigned_abs());
        let left = self.limits.steps_for(self.input.get()).checked_sub(spent);
        let slice = left.unwrap_or(0).min(self.slice());
        self.measure();
        self.fuel.set(slice as i64);
        self.granted.set(spent + slice);
        match left {
            None => Err(self.exceed(Limit::Steps)),
            Some(_) if self.room() == 0 => Err(self.exceed(Limit::Memory)),
            Some(_) => self.check_interrupts(),
        }
    }

    /// Makes every later run stop once `is_cancelled` returns true.
    pub fn cancel_when(&mut self, is_cancelled: Arc<dyn Fn() -> bool + Send + Sync>) {
        self.is_cancelled = Some(is_cancelled);
    }

    /// Fails if the run is out of time, has been cancelled, or has failed to fetch from the host.
    #[inline]
    pub fn check_interrupts(&self) -> Result<(), Stop> {
        self.check_host()?;
        if self.limits.timeout.and(self.deadline).is_some_and(|end| Instant::now() >= end) {
            Err(self.exceed(Limit::Time))
        } else if self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()) {
            Err(self.exceed(Limit::Cancelled))
        } else {
            Ok(())
        }
    }

    /// The bytes that the run has taken.
    #[inline]
    pub fn used(&self) -> usize {
        self.lineage().map(Self::size).sum()
    }

    /// Notes its size for any [`Gauge`](crate::Gauge) to see.
    pub(crate) fn measure(&self) {
        self.needs_cleanup.set(true);
        self.measured.set(self.size());
    }

    /// The bytes that this heap has taken, without those of any that it is a region of.
    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.bump.allocated_bytes().saturating_sub(self.bump.chunk_capacity()) + self.outside.get()
    }

    /// The bytes that the run may still take.
    #[inline]
    pub fn room(&self) -> usize {
        self.limits.memory_for(self.input.get()).saturating_sub(self.used())
    }

    /// Checks that there is room to build something of this size outside the arena and then copy it in.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.room() / 2 { Err(self.exceed(Limit::Memory)) } else { Ok(()) }
    }

    pub(crate) fn ensure_room(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.room() { Err(self.exceed(Limit::Memory)) } else { Ok(()) }
    }

    /// Counts bytes that are held outside the arena for as long as the heap's values last.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        self.ensure_room(bytes).map(|()| self.outside.set(self.outside.get() + bytes))
    }

    /// Counts bytes that are held outside the arena until the lease or the run ends, in whatever region.
    pub fn lease(&self, bytes: usize) -> Result<(), Stop> {
        let outside = &self.root().outside;
        self.ensure_room(bytes).map(|()| outside.set(outside.get() + bytes))
    }

    /// Stops counting bytes that were [leased](Heap::lease).
    pub fn end_lease(&self, bytes: usize) {
        let outside = &self.root().outside;
        outside.set(outside.get().saturating_sub(bytes));
    }
}
