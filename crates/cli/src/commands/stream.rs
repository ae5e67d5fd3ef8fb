//! Running a job over a stream of records on several threads, with the results in order.
//!
//! Each thread takes a chunk, works through it, waits until the chunks before it are written, and writes its own.
//! So no more than one chunk a thread is ever in memory, and nothing waits for input that it does not need.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};

use indicatif::ProgressBar;

use crate::failure::{Failure, Outcome, Status};
use crate::input::{Chunk, Chunks, Records};
use crate::output;

/// A thread that has buffered this much output waits for its turn to write, and then finishes its chunk.
const BACKLOG: usize = 1 << 20;

/// How a stream is worked through.
#[derive(clap::Args)]
pub struct Pace {
    /// Report a record that fails or is not JSON, and go on with the next
    #[arg(short, long)]
    pub keep_going: bool,
    /// Use this many threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Pace {
    /// The number of threads. A job that logs has one, so that its log is in the order of the records, and ends with the
    /// one that fails.
    pub fn threads(&self, logs: bool) -> usize {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        if logs { 1 } else { self.jobs.unwrap_or_else(cores).get() }
    }
}

/// What is done with each record.
pub trait Job: Send + Sync + 'static {
    /// What one thread needs, and what it has found since it last wrote.
    type Worker: Default;
    /// What is known of all the records so far.
    type Summary: Default + Send;

    /// Reads the current record, and appends what is to be printed for it.
    fn record(&self, records: &mut Records<'_>, worker: &mut Self::Worker, out: &mut String) -> Outcome<()>;

    /// Moves what a worker has found into the summary. It is called in the order of the records.
    fn sum_up(worker: &mut Self::Worker, summary: &mut Self::Summary);
}

#[derive(Default)]
struct Worker<W> {
    state: W,
    out: String,
}

struct Stream<J: Job> {
    job: Arc<J>,
    keep_going: bool,
    progress: ProgressBar,
    /// The chunks, and how many have been taken.
    source: Mutex<(Chunks, usize)>,
    written: Mutex<Written<J::Summary>>,
    turn_passed: Condvar,
}

#[derive(Default)]
struct Written<S> {
    /// The number of the chunk whose turn it is.
    turn: usize,
    status: Status,
    summary: S,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the job. Returns the worst status among the failures that `--keep-going` skipped, and the summary.
pub fn run<J: Job>(
    job: Arc<J>,
    chunks: Chunks,
    threads: usize,
    keep_going: bool,
) -> Outcome<(Status, J::Summary)> {
    let (progress, source, written) = (chunks.progress(), Mutex::new((chunks, 0)), Mutex::default());
    let stream = Arc::new(Stream { job, keep_going, progress, source, written, turn_passed: Condvar::new() });
    let (ended, endings) = mpsc::channel();
    for _ in 0..threads.min(256) {
        let (stream, ended) = (stream.clone(), ended.clone());
        let spawned = std::thread::Builder::new().spawn(move || ended.send(stream.work_guarded()));
        spawned.map_err(|error| Failure::usage(format_args!("cannot start a thread: {error}")))?;
    }
    drop(ended);
    // After a failure the other threads are left waiting, for their turn or for input, and end with the process.
    let ending = endings.iter().try_for_each(|ending| ending);
    stream.progress.finish_and_clear();
    let mut written = lock(&stream.written);
    ending.map(|()| (written.status, std::mem::take(&mut written.summary)))
}

impl<J: Job> Stream<J> {
    /// A thread that panics never passes its turn on, so its panic must end the command.
    fn work_guarded(&self) -> Outcome<()> {
        catch_unwind(AssertUnwindSafe(|| self.work())).unwrap_or_else(|_| {
            let message =
                "a worker thread panicked, so the results are incomplete; this is a bug in jsonglot";
            Err(Failure::plain(Status::Run, message))
        })
    }

    fn work(&self) -> Outcome<()> {
        let (mut worker, mut chunk) = (Worker::default(), Chunk::default());
        loop {
            let (taken, number) = {
                let (chunks, taken) = &mut *lock(&self.source);
                (chunks.next(&mut chunk), std::mem::replace(taken, *taken + 1))
            };
            match taken {
                Ok(false) => return Ok(()),
                Ok(true) => self.chunk(&chunk, number, &mut worker)?,
                Err(failure) => self.write(number, &mut worker, Some(failure))?,
            }
            self.write(number, &mut worker, None)?;
            lock(&self.written).turn += 1;
            self.turn_passed.notify_all();
        }
    }

    fn chunk(&self, chunk: &Chunk, number: usize, worker: &mut Worker<J::Worker>) -> Outcome<()> {
        let mut records = Records::new(chunk);
        while records.advance() {
            let failure = self.job.record(&mut records, &mut worker.state, &mut worker.out).err();
            if failure.is_some() || worker.out.len() > BACKLOG {
                self.write(number, worker, failure)?;
            }
        }
        Ok(())
    }

    /// Waits for a chunk's turn, and writes its results so far and then any failure.
    fn write(&self, number: usize, worker: &mut Worker<J::Worker>, failure: Option<Failure>) -> Outcome<()> {
        let waited = self.turn_passed.wait_while(lock(&self.written), |written| written.turn != number);
        let mut written = waited.unwrap_or_else(PoisonError::into_inner);
        output::print(&worker.out)?;
        worker.out.clear();
        J::sum_up(&mut worker.state, &mut written.summary);
        match failure {
            Some(failure) if !self.keep_going => return Err(failure),
            Some(failure) => written.status = written.status.max(self.progress.suspend(|| failure.report())),
            None => {}
        }
        Ok(())
    }
}
