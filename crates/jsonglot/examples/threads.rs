//! One rule, compiled once and shared by threads.

use jsonglot::{Dialect, Error, Input, Session};

fn main() -> Result<(), Error> {
    let rule = Dialect::JsonLogic.compile(r#"{">=": [{"var": "age"}, 18]}"#)?;
    let people: Vec<_> = (0..100).map(|age| format!(r#"{{"age": {age}}}"#)).collect();

    // A session is the memory that runs reuse, so each thread has its own.
    let count_adults = |people: &[String]| {
        let mut session = Session::new();
        people
            .iter()
            .map(|person| Ok(usize::from(session.run(&rule, Input::Text(person))?.is_truthy()?)))
            .sum::<Result<usize, Error>>()
    };
    let adults: Result<usize, Error> = std::thread::scope(|scope| {
        let threads: Vec<_> = people.chunks(25).map(|share| scope.spawn(|| count_adults(share))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .sum()
    });
    println!("{} adults", adults?);
    Ok(())
}
